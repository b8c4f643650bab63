//! What a few objects do, which no ADM says in a form that a program can read. They are known by their names.

use super::{Definition, Family, Namespace, Type};

/// What an object means for the analysis of traffic.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Purpose {
    #[default]
    Plain,
    /// An agent reports it when it starts.
    Greeting,
    ResetCounters,
    /// Its result is the value of the object that it is given.
    Inspect,
    /// It answers with definitions, though its ADM declares no result.
    Describe,
    /// It sends a report on its first argument.
    ReportOn,
    /// It sends a report on each item of its first argument.
    ReportOnEach,
    /// It runs further controls, on a condition.
    RunOthers,
    Edit(Edit),
}

/// How a control changes the objects that an agent has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Edit {
    /// It makes an object of this kind, or an ODM.
    Define(Type),
    Delete,
    /// It gives a variable another value.
    Store,
    /// It turns a rule on or off.
    Switch,
}

impl Purpose {
    pub(super) fn of(object: &Definition, namespace: &Namespace) -> Self {
        let (name, is_agents) = (object.name.as_str(), is_agent_adm(namespace));
        let starts_with = |starts: &[&str]| starts.iter().any(|start| name.starts_with(start));
        match (object.kind, name) {
            (_, "hello") => Self::Greeting,
            (Type::Ctrl, "inspect") => Self::Inspect,
            (Type::Ctrl, "reset-rule-enabled") => Self::Plain,
            (Type::Ctrl, _) if starts_with(&["reset", "Reset", "rst_"]) => Self::ResetCounters,
            (Type::Ctrl, _) if is_agents && starts_with(&["desc_"]) => Self::Describe,
            (Type::Ctrl, _) if is_agents && starts_with(&["del_", "Del"]) => Self::Edit(Edit::Delete),
            (Type::Ctrl, _) if is_agents => Self::of_agent_control(name),
            _ => Self::Plain,
        }
    }

    fn of_agent_control(name: &str) -> Self {
        let define = |kind| Self::Edit(Edit::Define(kind));
        match name {
            "report-on" => Self::ReportOn,
            "gen_rpts" | "gen_tbls" | "GenerateRpts" => Self::ReportOnEach,
            "if-then-else" | "catch" | "exec-deadline" => Self::RunOthers,
            "ensure-odm" => define(Type::Namespace),
            "ensure-const" => define(Type::Const),
            "ensure-ident" => define(Type::Ident),
            "ensure-var" | "add_var" | "AddVar" | "AddCompVal" => define(Type::Var),
            "ensure-tbr" | "add_tbr" | "AddTRL" => define(Type::Tbr),
            "ensure-sbr" | "add_sbr" | "AddSRL" => define(Type::Sbr),
            "add_rptt" | "AddRptTpl" | "AddRptDef" => define(Type::Rptt),
            "add_macro" | "AddMacro" => define(Type::Mac),
            "var-store" | "var-reset" => Self::Edit(Edit::Store),
            "obsolete-rule" | "ensure-rule-enabled" => Self::Edit(Edit::Switch),
            _ => Self::Plain,
        }
    }
}

/// The agent's own ADM alone defines and reports things.
fn is_agent_adm(namespace: &Namespace) -> bool {
    let numbers = match namespace.family {
        Family::V1 => (1, 1),
        Family::Draft08 => (0, 1),
        Family::Agent00 | Family::Agent02 | Family::Dtnmp => (0, 3),
    };
    (namespace.organization_number, namespace.number) == numbers
}
