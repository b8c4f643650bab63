//! From the statements of a module to definitions: groupings are spliced in, and typedefs followed.

use foldhash::HashMap;

use super::{Module, syntax::Statement};
use crate::{
    model::{
        Catalog, Definition, Family, Id, Meaning, ModelProblem, OwnedId, Slot, Type, TypeSet,
        ari::{self, Ari, Literal, Primitive, Reference},
        load::{Item, MAX_SLOTS, Unlinked},
    },
    wire::MAX_DEPTH,
};

type Compiled<T> = Result<T, ModelProblem>;

/// A statement, with the module that gives its prefixes and relative references their meaning.
#[derive(Clone, Copy)]
struct Scoped<'m> {
    module: &'m Module<'m>,
    statement: &'m Statement<'m>,
}

impl<'m> Scoped<'m> {
    /// The keyword, if it is one of ietf-amm's.
    fn extension(self) -> Option<&'m str> {
        (self.statement.prefix == self.module.amm).then_some(self.statement.keyword)
    }

    fn problem(self, cause: impl std::fmt::Display) -> ModelProblem {
        self.module.problem(self.statement, cause)
    }

    fn ari(self) -> Compiled<Ari> {
        let text = &self.statement.argument;
        ari::parse(text).map_err(|error| self.problem(format!("in the ARI `{text:.60}`: {}", error.cause)))
    }
}

pub(super) struct Compiler<'m> {
    modules: &'m [Module<'m>],
    known: &'m Catalog,
    depth: usize,
    /// Statements visited so far. Groupings and typedefs can multiply, so the file's size is no bound.
    steps: usize,
}

impl<'m> Compiler<'m> {
    pub(super) fn new(modules: &'m [Module<'m>], known: &'m Catalog) -> Self {
        Self { modules, known, depth: 0, steps: 0 }
    }

    pub(super) fn model(mut self, module: &'m Module<'m>) -> Compiled<Unlinked> {
        let mut positions = HashMap::<Type, i64>::default();
        let mut objects = Vec::new();
        for object in self.children(Scoped { module, statement: &module.top })? {
            let Some(kind) = object.extension().and_then(Type::named).filter(|kind| kind.is_object()) else { continue };
            let position = positions.entry(kind).or_default();
            let number = object.module.number_of(object.statement)?.unwrap_or(*position);
            *position += 1;
            objects.push(self.object(object, kind, number)?);
        }
        Ok(Unlinked { namespace: module.namespace.clone(), objects })
    }

    fn object(&mut self, object: Scoped<'m>, kind: Type, number: i64) -> Compiled<(Definition, Option<Vec<Item>>)> {
        let mut definition = Definition::new(kind, number, object.statement.argument.to_lowercase());
        definition.description = object.statement.prose("description");
        if kind.produces_value() || kind == Type::Typedef {
            let value = if kind == Type::Typedef { self.typedef(object)? } else { self.slot(object)? };
            definition.value = Some(Slot { name: String::new(), description: String::new(), ..value });
        }
        definition.operands = (kind == Type::Oper).then_some(0);
        let mut items = None;
        for part in self.children(object)? {
            match part.extension() {
                Some("parameter") => definition.params.push(self.slot(part)?),
                Some("result") => definition.value = Some(self.slot(part)?),
                Some("operand") if part.statement.first(&part.module.amm, "seq").is_some() => {
                    definition.operands = None
                }
                Some("operand") => definition.operands = definition.operands.and_then(|count| count.checked_add(1)),
                Some("init-value") => items = template(&part.ari()?, part.module, &definition),
                _ => {}
            }
        }
        Ok((definition, items))
    }

    /// Runs `work` one level further down a chain of groupings or typedefs.
    fn nested<T>(&mut self, at: Scoped<'m>, work: impl FnOnce(&mut Self) -> Compiled<T>) -> Compiled<T> {
        if self.depth > MAX_DEPTH {
            return Err(at.problem(format!(
                "`{}` refers to itself, or is nested more than {MAX_DEPTH} deep",
                at.statement.argument
            )));
        }
        self.depth += 1;
        let result = work(self);
        self.depth -= 1;
        result
    }

    fn spend(&mut self, at: Scoped<'m>, steps: usize) -> Compiled<()> {
        const MAX_STEPS: usize = 10 * MAX_SLOTS;
        self.steps += steps;
        if self.steps > MAX_STEPS {
            return Err(at.problem(format!("typedefs and groupings expand to more than {MAX_STEPS} statements")));
        }
        Ok(())
    }

    /// The statements inside `parent`, with each `uses` replaced by its grouping's.
    fn children(&mut self, parent: Scoped<'m>) -> Compiled<Vec<Scoped<'m>>> {
        self.spend(parent, 1 + parent.statement.children.len())?;
        let mut children = Vec::new();
        for statement in &parent.statement.children {
            let child = Scoped { statement, ..parent };
            if (statement.prefix, statement.keyword) == ("", "uses") {
                let grouping = self.grouping(child)?;
                children.extend(self.nested(child, |compiler| compiler.children(grouping))?);
            } else {
                children.push(child);
            }
        }
        Ok(children)
    }

    fn grouping(&self, uses: Scoped<'m>) -> Compiled<Scoped<'m>> {
        let argument = &uses.statement.argument;
        let (module, name) = match argument.split_once(':') {
            None => (uses.module, argument.as_str()),
            Some((prefix, name)) => {
                let imported = uses.module.prefixes().find(|(known, _)| *known == prefix);
                let (_, imported) =
                    imported.ok_or_else(|| uses.problem(format!("no import has the prefix `{prefix}`")))?;
                let module = self.newest(|module| module.top.argument == imported);
                (
                    module.ok_or_else(|| {
                        uses.problem(format!("`{argument}` needs the module {imported}; load it too"))
                    })?,
                    name,
                )
            }
        };
        let statement = module.top.all("", "grouping").find(|grouping| grouping.argument == name);
        Ok(Scoped {
            module,
            statement: statement.ok_or_else(|| uses.problem(format!("there is no grouping `{argument}`")))?,
        })
    }

    fn newest(&self, is_wanted: impl Fn(&Module<'_>) -> bool) -> Option<&'m Module<'m>> {
        self.modules.iter().filter(|module| is_wanted(module)).max_by_key(|module| &module.namespace.revision)
    }

    /// The place that `holder` declares: an object's value, a parameter, a result or a column.
    fn slot(&mut self, holder: Scoped<'m>) -> Compiled<Slot> {
        let parts = self.children(holder)?;
        let mut slot = self.types_in(&parts)?.into_iter().next().unwrap_or_default();
        slot.name = holder.statement.argument.clone();
        slot.is_optional = parts.iter().any(|part| part.extension() == Some("default"));
        slot.description = holder.statement.prose("description");
        slot.units = Some(holder.statement.prose("units")).filter(|units| !units.is_empty()).unwrap_or(slot.units);
        self.spend(holder, 10 * slot.weight())?;
        Ok(slot)
    }

    fn types_in(&mut self, parts: &[Scoped<'m>]) -> Compiled<Vec<Slot>> {
        let typed = |part: &Scoped<'m>| self.nested(*part, |compiler| compiler.type_of(*part)).transpose();
        parts.iter().filter_map(typed).collect()
    }

    /// What a statement says of a type, if it is one that does.
    fn type_of(&mut self, part: Scoped<'m>) -> Compiled<Option<Slot>> {
        let of = |only| Slot { types: TypeSet::of([only]), ..Slot::default() };
        Ok(Some(match part.extension() {
            Some("type") => self.named_type(part)?,
            Some("ulist" | "dlist") => of(Type::Ac),
            Some("umap") => of(Type::Am),
            Some("tblt") => {
                let columns = self.children(part)?.into_iter().filter(|column| column.extension() == Some("column"));
                Slot { columns: columns.map(|column| self.slot(column)).collect::<Compiled<_>>()?, ..of(Type::Tbl) }
            }
            Some("union") => {
                let parts = self.children(part)?;
                self.types_in(&parts)?.into_iter().reduce(unite).unwrap_or_default()
            }
            _ => return Ok(None),
        }))
    }

    fn named_type(&mut self, usage: Scoped<'m>) -> Compiled<Slot> {
        let mut slot = match usage.ari()? {
            Ari::Typed(_, Literal::Primitive(Primitive::Integer(code))) => {
                let types = i64::try_from(code).ok().and_then(Type::v1_name_of).and_then(TypeSet::named);
                Slot { types: types.unwrap_or_default(), ..Slot::default() }
            }
            Ari::Reference(reference) => self.referenced_type(usage.module, &reference)?.unwrap_or_default(),
            _ => return Err(usage.problem("expected an ARITYPE or a reference to a TYPEDEF")),
        };
        if let Some(labels) = usage.statement.first(&usage.module.amm, "int-labels") {
            let label =
                |label: &Statement<'_>| Some((label.value_of("", "value")?.parse().ok()?, label.argument.clone()));
            slot.labels = labels.all("", "enum").filter_map(label).collect();
        }
        slot.units = Some(usage.statement.prose("units")).filter(|units| !units.is_empty()).unwrap_or(slot.units);
        Ok(slot)
    }

    /// A typedef that cannot be found leaves the value unconstrained: stale references are common, and cost no name.
    fn referenced_type(&mut self, home: &'m Module<'m>, reference: &Reference) -> Compiled<Option<Slot>> {
        let Some((_, object)) = &reference.object else { return Ok(None) };
        let (organization, model) = absolute(reference, home);
        let is = |id: &OwnedId, number, name| id.as_id().is(number, name);
        let loaded = self.newest(|Module { namespace, .. }| {
            organization.as_id().is(namespace.organization_number, &namespace.organization)
                && model.as_id().is(namespace.number, &namespace.name)
        });
        let Some(module) = loaded else {
            let known = self.known.model(Family::V1, organization.as_id(), model.as_id());
            return Ok(known.and_then(|model| model.object(Type::Typedef, object.as_id())?.value.clone()));
        };
        let number = |typedef| module.number_of(typedef).ok().flatten().unwrap_or(-1);
        let found =
            module.top.all(&module.amm, "typedef").find(|typedef| is(object, number(typedef), &typedef.argument));
        found.map(|statement| self.typedef(Scoped { module, statement })).transpose()
    }

    fn typedef(&mut self, typedef: Scoped<'m>) -> Compiled<Slot> {
        let slot = self.slot(typedef)?;
        let namespace = &typedef.module.namespace;
        let is_base = Id::Name("amm-base").is(0, &namespace.name) && namespace.organization == "ietf";
        let meaning = match slot.name.to_lowercase().as_str() {
            "counter32" | "counter64" => Meaning::Counter,
            "expr" if is_base => Meaning::Expression,
            "mac" if is_base => Meaning::Macro,
            "rptt" if is_base => Meaning::Template,
            _ => slot.meaning,
        };
        Ok(Slot { meaning, ..slot })
    }
}

fn unite(first: Slot, second: Slot) -> Slot {
    let types = first.types.union(second.types);
    let says_more = first.meaning == Meaning::Plain && first.columns.is_empty() && first.labels.is_empty();
    Slot { types, ..if says_more { second } else { first } }
}

/// The organization and model of a reference; a relative one takes them from its module (ARI §6.3).
fn absolute(reference: &Reference, home: &Module<'_>) -> (OwnedId, OwnedId) {
    let or_own = |id: &Option<OwnedId>, own: &str| id.clone().unwrap_or_else(|| OwnedId::Name(own.to_owned()));
    (or_own(&reference.organization, &home.namespace.organization), or_own(&reference.model, &home.namespace.name))
}

/// The items of an initial value that is a report template.
fn template(value: &Ari, home: &Module<'_>, holder: &Definition) -> Option<Vec<Item>> {
    let Ari::Typed(_, Literal::List(entries)) = value else { return None };
    if matches!(holder.value.as_ref()?.meaning, Meaning::Expression | Meaning::Macro) {
        return None;
    }
    let item = |entry: &Ari| match entry {
        Ari::Reference(reference) => {
            let (code, object) = reference.object.clone()?;
            let kind = Type::from_v1_code(code).filter(|kind| kind.produces_value())?;
            Some(Item::Object {
                model: Some(absolute(reference, home)),
                kind,
                object,
                arguments: arguments(reference, holder),
            })
        }
        Ari::Typed(_, Literal::List(_)) => Some(Item::Computed("(expression)".to_owned())),
        _ => None,
    };
    entries.iter().map(item).collect()
}

/// An item's parameters as its label shows them; a LABEL becomes the place of the template's parameter.
fn arguments(reference: &Reference, holder: &Definition) -> String {
    let Some(Literal::List(arguments)) = &reference.parameters else { return String::new() };
    let argument = |argument: &Ari| match argument {
        Ari::Typed(code, Literal::Primitive(label)) if Type::from_v1_code(*code) == Some(Type::Label) => {
            let label = label.to_string();
            format!(
                "${}",
                holder.params.iter().position(|param| param.name == label).map_or(label, |at| at.to_string())
            )
        }
        Ari::Untyped(value) | Ari::Typed(_, Literal::Primitive(value)) => value.to_string(),
        _ => "…".to_owned(),
    };
    format!("({})", arguments.iter().map(argument).collect::<Vec<_>>().join(", "))
}
