//! A record as plain Lua tables.

use ampscope::{Duration, Node, Record, Value};
use mlua::{IntoLua, Lua, Result, Table};

use crate::registry::name_of;

const NANOS: i128 = 1_000_000_000;

/// Has `summary`, `dialect`, `rows` and `findings`. Offsets count from the start of a payload of `length` bytes.
pub(crate) fn describe(lua: &Lua, record: &Record, length: usize, with_tree: bool) -> Result<Table> {
    // A proxy's identity comes before the PDU.
    let start = length - record.bytes().len();
    let mut rows = Rows { lua, table: lua.create_table()?, count: 0, start };
    if with_tree {
        record.tree().try_for_each(|root| rows.add(root, 1, false))?;
        for fact in record.facts() {
            // Facts that stand alone are there for filters; the tree says the same in its own way.
            match fact.field().name() {
                "amp" => fact.children().try_for_each(|child| rows.add(child, 1, false))?,
                _ if name_of(fact.field()).is_some() => rows.add(fact, 1, true)?,
                _ => {}
            }
        }
    }
    let findings = lua.create_table()?;
    for finding in record.findings() {
        let entry =
            lua.create_table_from([("offset", start + finding.range().start), ("length", finding.range().len())])?;
        entry.set("code", finding.rule().code())?;
        entry.set("text", inert(&format!("{} ({})", finding.message(), finding.rule().reference())))?;
        findings.push(entry)?;
    }
    let result = lua.create_table_from([("rows", rows.table), ("findings", findings)])?;
    result.set("summary", inert(record.summary()))?;
    result.set("dialect", record.dialect().map(ampscope::Dialect::name))?;
    Ok(result)
}

/// Wireshark prints labels as they are, so captured control characters become escapes here.
fn inert(text: &str) -> String {
    let mut inert = String::with_capacity(text.len());
    for character in text.chars() {
        if "\"'\\".contains(character) { inert.push(character) } else { inert.extend(character.escape_debug()) }
    }
    inert
}

/// One flat list, with eight entries for each node: depth, field, offset, length, text, kind and two for the value.
struct Rows<'a> {
    lua: &'a Lua,
    table: Table,
    count: usize,
    start: usize,
}

impl Rows<'_> {
    fn push(&mut self, entry: impl IntoLua) -> Result<()> {
        self.count += 1;
        self.table.raw_seti(self.count, entry)
    }

    fn pair(&mut self, first: impl IntoLua, second: impl IntoLua) -> Result<()> {
        self.push(first).and_then(|()| self.push(second))
    }

    /// Lua 5.2 has no integers of 64 bits, so they go in halves.
    fn halves(&mut self, number: u64) -> Result<()> {
        self.pair(number as u32, (number >> 32) as u32)
    }

    fn seconds(&mut self, duration: Duration) -> Result<()> {
        self.pair((duration.as_nanos() / NANOS) as i64, (duration.as_nanos() % NANOS) as i32)
    }

    fn add(&mut self, node: Node<'_>, depth: usize, is_hidden: bool) -> Result<()> {
        self.pair(depth, name_of(node.field()).unwrap_or_default())?;
        self.pair(self.start + node.range().start, node.range().len())?;
        let (bits, text) = (node.mask().map(|mask| format!(" (mask {mask:#04x})")).unwrap_or_default(), node.text());
        let kind = if is_hidden {
            "hidden"
        } else if node.is_generated() {
            "generated"
        } else {
            "read"
        };
        self.pair(inert(&[node.label(), if text.is_empty() { "" } else { ": " }, &text, &bits].concat()), kind)?;
        match node.value() {
            Value::Bool(value) => self.pair(value, true),
            Value::Uint(value) => self.halves(value),
            Value::Int(value) => self.halves(value.cast_unsigned()),
            Value::Real(value) => self.pair(value, true),
            Value::Text(text) => self.pair(&*text, true),
            Value::Bytes(bytes) => self.pair(self.lua.create_string(bytes)?, true),
            Value::Time(time) => self.seconds(time.since_unix_epoch()),
            Value::Duration(duration) => self.seconds(duration),
            _ => self.pair(false, false),
        }?;
        node.children().try_for_each(|child| self.add(child, depth + 1, is_hidden))
    }
}
