-- Shows AMP in Wireshark, as decoded by ampscope's library. This file finds payloads and copies trees; it parses no AMP.

-- The library's name has the Lua version that it was built for, so a wrong one is never loaded.
local folder = debug.getinfo(1, "S").source:match("^@(.*[/\\])") or "./"
local path = folder .. "ampscope-lua" .. _VERSION:match("%d+%.%d+") .. ".so"
local open_library, cause = package.loadlib(path, "luaopen_ampscope_lua")
if not open_library then
    return report_failure(("ampscope: this Wireshark has %s, and no plugin library for that can be loaded.\n"
        .. "Run `scripts/plugin install` in ampscope's folder again.\n%s"):format(_VERSION, cause))
end
local library = open_library()

local proto = Proto("dtnamp", "Asynchronous Management Protocol (ampscope)")
proto.prefs.adm_path = Pref.string("ADM folders", "", "Folders or files of JSON and YANG models, with : between them")

-- For each of our types: Wireshark's type, its base, and how a row's two entries make a value.
local function itself(value) return value end
local TYPES = {
    none = { ftypes.NONE },
    bool = { ftypes.BOOLEAN, base.NONE, itself },
    uint = { ftypes.UINT64, base.DEC, UInt64.new },
    int = { ftypes.INT64, base.DEC, function(low, high) return Int64.new(UInt64.new(low, high)) end },
    real = { ftypes.DOUBLE, nil, itself },
    text = { ftypes.STRING, nil, itself },
    bytes = { ftypes.BYTES, nil, itself },
    time = { ftypes.ABSOLUTE_TIME, base.UTC, NSTime.new },
    duration = { ftypes.RELATIVE_TIME, nil, NSTime.new },
}
local FRAME_LINKS = { request_in = frametype.REQUEST, response_in = frametype.RESPONSE, defined_in = frametype.NONE }

local fields, makers, all_fields = {}, {}, {}
for _, field in ipairs(library.fields) do
    local name, own, link = field.name, TYPES[field.type], FRAME_LINKS[field.name]
    if link then own = { ftypes.FRAMENUM, base.NONE, itself } end
    fields[name] = ProtoField.new(field.label, "dtnamp." .. name, own[1], link or field.names, own[2], nil, field.description)
    makers[name] = own[3]
    all_fields[#all_fields + 1] = fields[name]
end
proto.fields = all_fields

-- A habit of real releases is only chat, so that healthy traffic looks healthy.
local LEVELS = { habit = "CHAT", note = "NOTE", warning = "WARN", error = "ERROR" }
local experts, all_experts = {}, {}
for _, rule in ipairs(library.rules) do
    local name, group = "dtnamp.finding." .. rule.code:gsub("-", "_"), rule.level == "error" and "MALFORMED" or "PROTOCOL"
    experts[rule.code] = ProtoExpert.new(name, rule.statement, expert.group[group], expert.severity[LEVELS[rule.level]])
    all_experts[#all_experts + 1] = experts[rule.code]
end
proto.experts = all_experts

local session, handle, problems_told, last_labelled

function proto.init()
    local problems
    handle = Dissector.get("dtnamp")
    session, problems = library.open(proto.prefs.adm_path)
    problems = table.concat(problems, "\n")
    if problems ~= "" and problems ~= problems_told then report_failure("ampscope: " .. problems) end
    problems_told = problems
end

local function add_rows(root, payload, rows)
    local parents, size = { root }, payload:len()
    local function part(offset, length)
        return offset < size and payload:range(offset, length) or payload:range(size - 1, 0)
    end
    for at = 1, #rows, 8 do
        local depth, name, offset, length, text, kind, first, second = table.unpack(rows, at, at + 7)
        local parent, make = parents[depth], makers[name]
        local item
        if second and type(first) == "string" and #first < length then
            -- Wireshark takes as many bytes of a value as its range has, and a range may begin with a CBOR head.
            item = parent:add(fields[name], part(offset, #first), first):set_len(length)
        elseif second then
            item = parent:add(fields[name], part(offset, length), (make(first, second)))
        else
            item = make and parent:add(part(offset, length), text) or parent:add(fields[name], part(offset, length))
        end
        item:set_text(text)
        if kind == "generated" then item:set_generated() elseif kind == "hidden" then item:set_hidden() end
        parents[depth + 1] = item
    end
    return part
end

-- `about` says where the payload came from. Returns whether it is AMP.
local function show(payload, about, pinfo, tree)
    if payload:len() == 0 then return false end
    about.frame, about.seconds = pinfo.number, math.floor(pinfo.abs_ts)
    about.nanos = math.floor(pinfo.abs_ts % 1 * 1e6 + 0.5) * 1000
    local pdu = session:dissect(payload:raw(), about, tree:referenced(handle))
    if not pdu then return false end
    local root = tree:add(proto, payload):append_text(": " .. (pdu.dialect or "no AMP"))
    local part = add_rows(root, payload, pdu.rows)
    for _, finding in ipairs(pdu.findings) do
        root:add_tvb_expert_info(experts[finding.code], part(finding.offset, finding.length), finding.text)
    end
    pinfo.cols.protocol:set("DTNAMP")
    pinfo.cols.info:clear_fence()
    if last_labelled == pinfo.number then pinfo.cols.info:append("; " .. pdu.summary) else pinfo.cols.info:set(pdu.summary) end
    last_labelled = pinfo.number
    return true
end

local function show_datagram(tvb, pinfo, tree, is_forced)
    local function endpoint(address, port)
        address = tostring(address)
        return (address:find(":") and "[%s]:%d" or "%s:%d"):format(address, port)
    end
    return show(tvb(), {
        key = tostring(pinfo.number),
        source = endpoint(pinfo.src, pinfo.src_port),
        destination = endpoint(pinfo.dst, pinfo.dst_port),
        is_cut = tvb:len() < tvb:reported_len(),
        is_forced = is_forced,
    }, pinfo, tree)
end

-- What each field of Wireshark's own dissectors tells of the bundle that it is in. Those that return one find a payload.
local function sets(key) return function(bundle, field) bundle[key] = tostring(field.value) end end
local function names_it(bundle, field) bundle.key = bundle.key .. " " .. tostring(field.value) end
local function rules_out(bundle, field) bundle.is_other = bundle.is_other or field.value end
local READERS = {
    ["bpv7.primary.src_uri"] = sets("source"),
    ["bpv7.primary.dst_uri"] = sets("destination"),
    ["bpv7.time.dtntime"] = names_it,
    ["bpv7.create_ts.seqno"] = names_it,
    ["bpv7.canonical.type_code"] = sets("block_type"),
    -- The data of unknown extension blocks has this name too.
    ["data.data"] = function(bundle, field) return bundle.block_type == "1" and field.range end,
    ["bundle.primary.source_scheme"] = sets("source_scheme"),
    ["bundle.primary.destination_scheme"] = sets("destination_scheme"),
    ["bundle.primary.source"] = sets("source"),
    ["bundle.primary.destination"] = sets("destination"),
    ["bundle.primary.timestamp"] = names_it,
    ["bundle.primary.timestamp_seq_num32"] = names_it,
    ["bundle.primary.proc.frag"] = rules_out,
    ["bundle.primary.proc.admin"] = rules_out,
    -- Between services 5 and 6 the stock dissector takes the payload, and no field is left for its bytes.
    ["bundle.payload.length"] = function(bundle, field)
        local start = field.offset + field.len
        local length = math.min(field.value, field.source:len() - start)
        bundle.is_cut = length < field.value
        return not bundle.is_other and length > 0 and field.source:range(start, length)
    end,
}
-- Wireshark leaves out fields that nobody has asked for. Some versions lack some of these.
for name in pairs(READERS) do pcall(Field.new, name) end
-- Without the last, Wireshark does not look into a block's data.
for _, name in ipairs({ "bpv7", "bundle", "bpv7.canonical.data" }) do pcall(Field.new, name) end

-- Calls `found` with each payload in the frame so far. Returns the last bundle.
local function each_bundle(found)
    local bundle
    for _, field in ipairs({ all_field_infos() }) do
        local name = field.name
        if name == "bpv7" or name == "bundle" then
            bundle = { key = "", source = "", destination = "", is_bpv6 = name == "bundle" }
        end
        local payload = bundle and READERS[name] and READERS[name](bundle, field)
        if payload then
            for _, side in ipairs({ "source", "destination" }) do
                local scheme = bundle[side .. "_scheme"]
                bundle[side] = scheme and scheme .. ":" .. bundle[side] or bundle[side]
            end
            found(payload, bundle)
            bundle = nil
        end
    end
    return bundle
end

-- Decode As: for a UDP port, and from Wireshark 4.2 on for a bundle service.
function proto.dissector(tvb, pinfo, tree)
    local bundle = each_bundle(function() end)
    if bundle then bundle.is_forced = true end
    local is_shown = bundle and show(tvb(), bundle, pinfo, tree) or show_datagram(tvb, pinfo, tree, true)
    return is_shown and tvb:len() or 0
end
for _, name in ipairs({ "udp.port", "bpv7.payload.ipn_serv", "bpv7.payload.dtn_serv" }) do
    local exists, choices = pcall(DissectorTable.get, name)
    if exists and choices then choices:add_for_decode_as(proto) end
end
proto:register_heuristic("udp", function(tvb, pinfo, tree) return show_datagram(tvb, pinfo, tree, false) end)

-- AMP has no service number, and Wireshark 4.0 no table of them, so payloads are looked for when all else is done.
local finder = Proto("dtnamp_bundles", "AMP in bundles (ampscope)")
function finder.dissector(_, pinfo, tree)
    each_bundle(function(payload, bundle) show(payload, bundle, pinfo, tree) end)
    last_labelled = nil
end
register_postdissector(finder)
