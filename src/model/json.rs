//! The JSON ADMs of `amp-08`, as ION and dtnma-tools keep them.

use std::path::Path;

use serde::Deserialize;
use serde_json::Value;

use super::{
    Catalog, Definition, Family, Meaning, ModelProblem, Namespace, Origin, OwnedId, Slot, Type, TypeSet,
    load::{Item, Unlinked},
};

/// The one ADM in which dtnma-tools gives the metadata entry `enum` an index on the wire.
const ADM_THAT_NUMBERS_ENUM: i64 = 5;

/// An object's index is its position in its list.
#[derive(Default, Deserialize)]
#[serde(default)]
struct Adm {
    #[serde(alias = "Mdat", alias = "MDAT")]
    mdat: Vec<Object>,
    #[serde(alias = "Const", alias = "CONST")]
    r#const: Vec<Object>,
    #[serde(alias = "Ctrl", alias = "CTRL")]
    ctrl: Vec<Object>,
    #[serde(alias = "Edd", alias = "EDD")]
    edd: Vec<Object>,
    #[serde(alias = "Mac", alias = "MAC")]
    mac: Vec<Object>,
    #[serde(alias = "Oper", alias = "OPER")]
    oper: Vec<Object>,
    #[serde(alias = "Rptt", alias = "RPTT")]
    rptt: Vec<Object>,
    #[serde(alias = "Sbr", alias = "SBR")]
    sbr: Vec<Object>,
    #[serde(alias = "Tblt", alias = "TBLT")]
    tblt: Vec<Object>,
    #[serde(alias = "Tbr", alias = "TBR")]
    tbr: Vec<Object>,
    #[serde(alias = "Var", alias = "VAR")]
    var: Vec<Object>,
    /// Only ION's `index.json`, which lies among the ADMs, has this.
    namespaces: Option<Value>,
}

/// An object, a parameter or a column.
#[derive(Deserialize)]
struct Object {
    name: String,
    #[serde(rename = "type", alias = "result-type")]
    type_name: Option<String>,
    value: Option<Value>,
    #[serde(rename = "enum")]
    index: Option<i64>,
    description: Option<String>,
    units: Option<String>,
    #[serde(default)]
    parmspec: Vec<Object>,
    #[serde(default)]
    columns: Vec<Object>,
    #[serde(default, rename = "in-type")]
    operands: Vec<String>,
    #[serde(default)]
    definition: Vec<Reference>,
}

#[derive(Deserialize)]
struct Reference {
    ns: Option<String>,
    /// `collection.name`, perhaps with fixed parameters in brackets.
    nm: String,
    #[serde(default)]
    ap: Vec<Argument>,
}

#[derive(Deserialize)]
struct Argument {
    value: Value,
}

/// Reads one file. `number` is the enumeration that the user gave it.
pub(super) fn read(
    path: &Path,
    text: &str,
    number: Option<i64>,
    known: &Catalog,
) -> Result<Option<Unlinked>, ModelProblem> {
    let problem = |cause: String| ModelProblem::new(path, None, cause);
    let mut adm: Adm = serde_json::from_str(text).map_err(|error| {
        let cause = error.to_string();
        let cause = cause.rsplit_once(" at line ").map_or(&*cause, |(cause, _)| cause);
        ModelProblem::new(path, Some(error.line()), format!("{cause} (column {})", error.column()))
    })?;
    if adm.namespaces.is_some() && adm.mdat.is_empty() {
        return Ok(None);
    }
    let metadata = |name: &str| {
        let entry = adm.mdat.iter().find(|entry| entry.name.eq_ignore_ascii_case(name))?;
        entry.value.as_ref().map(plain)
    };
    let name = metadata("name").or_else(|| metadata("namespace"));
    let name = name.ok_or_else(|| problem("it is no ADM: it has no `Mdat` entry `name` or `namespace`".into()))?;
    let uri = metadata("namespace").unwrap_or_else(|| name.clone());
    let stated = metadata("enum")
        .map(|text| text.trim().parse().map_err(|_| problem(format!("its `enum` is `{text}`, not a number"))));
    let relative = known
        .models()
        .map(|model| &model.namespace)
        .find(|other| other.family == Family::Draft08 && other.answers_to(&uri));
    let number = number.or(stated.transpose()?).or(relative.map(|relative| relative.number)).ok_or_else(|| {
        problem(format!(
            "the ADM's number is missing, and no built-in model has the namespace {uri}; add an `Mdat` entry `enum`, or load it with --adm NUMBER={}",
            path.display()
        ))
    })?;
    let namespace = Namespace {
        family: Family::Draft08,
        name,
        number,
        revision: metadata("version").unwrap_or_default(),
        aliases: relative.map_or_else(|| vec![uri], |relative| relative.aliases.clone()),
        origin: Origin::File(path.to_owned()),
        ..Namespace::default()
    };
    adm.mdat.retain(|entry| number == ADM_THAT_NUMBERS_ENUM || !entry.name.eq_ignore_ascii_case("enum"));
    let collections = [
        (Type::Const, adm.r#const),
        (Type::Ctrl, adm.ctrl),
        (Type::Edd, adm.edd),
        (Type::Mac, adm.mac),
        (Type::Oper, adm.oper),
        (Type::Rptt, adm.rptt),
        (Type::Sbr, adm.sbr),
        (Type::Tblt, adm.tblt),
        (Type::Tbr, adm.tbr),
        (Type::Var, adm.var),
        (Type::Meta, adm.mdat),
    ];
    let objects = collections
        .iter()
        .flat_map(|(kind, objects)| (0..).zip(objects).map(|(index, object)| define(*kind, index, object)));
    Ok(Some(Unlinked { namespace, objects: objects.collect() }))
}

fn plain(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}

fn define(kind: Type, position: i64, object: &Object) -> (Definition, Option<Vec<Item>>) {
    let has_value = object.type_name.is_some() || kind == Type::Tblt;
    let definition = Definition {
        value: has_value.then(|| Slot { name: String::new(), description: String::new(), ..slot(object) }),
        params: object.parmspec.iter().map(slot).collect(),
        operands: u8::try_from(object.operands.len()).ok().filter(|_| kind == Type::Oper),
        description: object.description.clone().unwrap_or_default(),
        ..Definition::new(kind, object.index.unwrap_or(position), &object.name)
    };
    let items = object.definition.iter().map(|reference| item(reference, &object.parmspec));
    (definition, (kind == Type::Rptt).then(|| items.collect()))
}

fn slot(object: &Object) -> Slot {
    let declared = object.type_name.as_deref().map(str::trim).and_then(Type::named);
    Slot {
        types: TypeSet::of(declared),
        // The format cannot say what a value is for, so this goes by the Agent ADM's parameter names.
        meaning: match (declared, object.name.as_str()) {
            (Some(Type::Byte), "type") => Meaning::TypeCode,
            (Some(Type::Ac), "action" | "def") => Meaning::Macro,
            _ => Meaning::Plain,
        },
        columns: object.columns.iter().map(slot).collect(),
        units: object.units.clone().unwrap_or_default(),
        description: object.description.clone().unwrap_or_default(),
        ..Slot::named(&object.name)
    }
}

fn item(reference: &Reference, template_params: &[Object]) -> Item {
    let (name, fixed) = reference.nm.split_at(reference.nm.find('(').unwrap_or(reference.nm.len()));
    let Some((Some(kind), name)) = name.split_once('.').map(|(collection, name)| (Type::named(collection), name))
    else {
        return Item::Computed(reference.nm.clone());
    };
    let argument = |argument: &Argument| {
        let value = plain(&argument.value);
        template_params.iter().position(|param| param.name == value).map_or(value, |position| format!("${position}"))
    };
    let passed: Vec<_> = reference.ap.iter().map(argument).collect();
    Item::Object {
        model: reference.ns.clone().map(|namespace| (OwnedId::Number(0), OwnedId::Name(namespace))),
        kind,
        object: OwnedId::Name(name.to_owned()),
        arguments: if passed.is_empty() { fixed.to_owned() } else { format!("({})", passed.join(", ")) },
    }
}
