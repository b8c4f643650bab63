//! The YANG ADMs of `amp-v1` (draft-ietf-dtn-adm-yang).

mod objects;
mod syntax;

use std::{fmt, path::Path};

use objects::Compiler;
use syntax::Statement;

use super::{Catalog, Family, ModelProblem, Namespace, Origin, load::Unlinked};
use crate::support::text_file::line_of;

/// One parsed file.
pub(super) struct Module<'a> {
    path: &'a Path,
    text: &'a str,
    top: Statement<'a>,
    /// What this module calls `ietf-amm`, whose extensions define everything that matters here.
    amm: String,
    namespace: Namespace,
}

impl<'a> Module<'a> {
    pub(super) fn read(path: &'a Path, text: &'a str) -> Result<Self, ModelProblem> {
        let top = syntax::parse(text).map_err(|(line, cause)| ModelProblem::new(path, Some(line), cause))?;
        let mut module = Self { path, text, top, amm: String::new(), namespace: Namespace::default() };
        if module.top.keyword != "module" {
            return Err(module.problem(&module.top, format!("expected `module`, found `{}`", module.top.keyword)));
        }
        let amm = module.prefixes().find(|(_, name)| *name == "ietf-amm").map(|(prefix, _)| prefix.to_owned());
        module.amm = amm.ok_or_else(|| module.problem(&module.top, "it is no ADM: it does not import ietf-amm"))?;
        module.namespace = module.read_namespace()?;
        Ok(module)
    }

    fn problem(&self, at: &Statement<'_>, cause: impl fmt::Display) -> ModelProblem {
        ModelProblem::new(self.path, Some(line_of(self.text, self.text.len() - at.remaining)), cause)
    }

    /// Each prefix that the module declares, with the name of the module that it stands for.
    fn prefixes(&self) -> impl Iterator<Item = (&str, &str)> {
        let declarations = [&self.top].into_iter().chain(self.top.all("", "import"));
        declarations
            .filter_map(|declaration| Some((declaration.value_of("", "prefix")?, declaration.argument.as_str())))
    }

    fn read_namespace(&self) -> Result<Namespace, ModelProblem> {
        let top = &self.top;
        let missing = |what| self.problem(top, format!("the module has no {what}"));
        let uri = top.first("", "namespace").ok_or_else(|| missing("`namespace`"))?;
        let names = uri.argument.split_once("//").and_then(|(_, path)| path.trim_end_matches('/').split_once('/'));
        let (organization, name) = names.ok_or_else(|| {
            self.problem(uri, format!("expected a namespace like ari://ORG/MODEL/, found {}", uri.argument))
        })?;
        let organization_number =
            top.first("", "organization").map(|statement| self.number_of(statement)).transpose()?;
        Ok(Namespace {
            family: Family::V1,
            organization: organization.to_lowercase(),
            organization_number: organization_number
                .flatten()
                .ok_or_else(|| missing("`amm:enum` in its `organization`"))?,
            name: name.to_lowercase(),
            number: self.number_of(top)?.ok_or_else(|| missing("`amm:enum` of its own"))?,
            revision: top.all("", "revision").map(|revision| revision.argument.clone()).max().unwrap_or_default(),
            aliases: Vec::new(),
            origin: Origin::File(self.path.to_owned()),
        })
    }

    fn number_of(&self, statement: &Statement<'_>) -> Result<Option<i64>, ModelProblem> {
        let parse = |number: &Statement<'_>| {
            let problem =
                |_| self.problem(number, format!("expected a number after `amm:enum`, found `{}`", number.argument));
            number.argument.parse().map_err(problem)
        };
        statement.first(&self.amm, "enum").map(parse).transpose()
    }
}

impl<'a> Statement<'a> {
    fn all<'s>(&'s self, prefix: &str, keyword: &str) -> impl Iterator<Item = &'s Statement<'a>> {
        self.children.iter().filter(move |child| child.prefix == prefix && child.keyword == keyword)
    }

    fn first(&self, prefix: &str, keyword: &str) -> Option<&Self> {
        self.all(prefix, keyword).next()
    }

    fn value_of(&self, prefix: &str, keyword: &str) -> Option<&str> {
        self.first(prefix, keyword).map(|child| child.argument.as_str())
    }

    /// Prose on one line.
    fn prose(&self, keyword: &str) -> String {
        self.value_of("", keyword).unwrap_or_default().split_whitespace().collect::<Vec<_>>().join(" ")
    }
}

/// Makes models of modules, which may use each other's typedefs and groupings, and the typedefs of `known`.
pub(super) fn compile(modules: &[Module<'_>], known: &Catalog, problems: &mut Vec<ModelProblem>) -> Vec<Unlinked> {
    let compiled = modules.iter().map(|module| Compiler::new(modules, known).model(module));
    compiled.filter_map(|model| model.map_err(|problem| problems.push(problem)).ok()).collect()
}
