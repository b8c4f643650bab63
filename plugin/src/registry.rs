//! The fields and expert items that Wireshark is told of.

use ampscope::Field;
use mlua::{Lua, Result, Table};

/// A field's name in Wireshark, whose own dissector has taken `amp`. Carriers are left to Wireshark.
pub(crate) fn name_of(field: &Field) -> Option<&'static str> {
    field.name().strip_prefix("amp.")
}

pub(crate) fn fields(lua: &Lua) -> Result<Table> {
    let fields = lua.create_table()?;
    for (field, name) in ampscope::fields().filter_map(|field| Some((field, name_of(field)?))) {
        let entry = lua.create_table_from([
            ("name", name),
            ("label", field.label()),
            ("type", field.value_type().name()),
            ("description", field.description()),
        ])?;
        if field.value_names().next().is_some() {
            entry.set("names", lua.create_table_from(field.value_names())?)?;
        }
        fields.push(entry)?;
    }
    Ok(fields)
}

pub(crate) fn rules(lua: &Lua) -> Result<Table> {
    let rules = lua.create_table()?;
    for rule in ampscope::rules() {
        let level = if rule.is_habit() { "habit" } else { rule.severity().name() };
        rules.push(lua.create_table_from([
            ("code", rule.code()),
            ("level", level),
            ("statement", rule.statement()),
        ])?)?;
    }
    Ok(rules)
}
