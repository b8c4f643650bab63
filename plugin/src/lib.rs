//! ampscope's decoder as a Lua module. `ampscope.lua` finds payloads in Wireshark's tree, and adds what this returns.

mod registry;
mod rows;
mod session;

use mlua::{Lua, Result, Table};

/// The module's table: `fields`, `rules`, and `open(adm_paths)`, which returns a session and the models' problems.
#[mlua::lua_module]
fn ampscope_lua(lua: &Lua) -> Result<Table> {
    let module = lua.create_table()?;
    module.set("fields", registry::fields(lua)?)?;
    module.set("rules", registry::rules(lua)?)?;
    module.set(
        "open",
        lua.create_function(|_, paths: String| session::guarded(|| Ok(session::Session::open(&paths))))?,
    )?;
    Ok(module)
}
