std = "lua52"
max_line_length = 130
read_globals = {
    "Dissector", "DissectorTable", "Field", "Int64", "NSTime", "Pref", "Proto", "ProtoExpert", "ProtoField", "UInt64",
    "all_field_infos", "base", "expert", "frametype", "ftypes", "register_postdissector", "report_failure",
}
