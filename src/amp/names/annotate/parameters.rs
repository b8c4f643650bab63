//! The arguments of a reference, beside the parameters that its model declares.

use std::iter;

use super::Annotator;
use crate::{
    amp::{
        render,
        term::{Role, Term},
    },
    model::{Definition, Id, Meaning, Slot, Type},
    support::text::counted,
    tree::Detail,
};

impl Annotator<'_> {
    pub(super) fn parameters(&mut self, term: Term<'_>, definition: &Definition) {
        if !term.children().map(Term::role).eq(iter::repeat_n(Role::Item, definition.params.len())) {
            return self.irregular_parameters(term, definition);
        }
        for (argument, param) in term.children().zip(&definition.params) {
            self.name_argument(argument, param);
            self.place(argument, param, self.rules.parameters);
        }
    }

    #[inline]
    fn name_argument(&mut self, argument: Term<'_>, param: &Slot) {
        if self.detail > Detail::Line {
            self.label(argument, |out| out.push_str(&param.name));
        }
    }

    /// Arguments that are given by name, or are not as many as the parameters.
    #[inline(never)]
    fn irregular_parameters(&mut self, term: Term<'_>, definition: &Definition) {
        let rule = self.rules.parameters;
        let (mut given, mut count) = (0_u64, 0);
        let bit = |position: usize| 1_u64.checked_shl(position as u32).unwrap_or(0);
        let surplus = term.items().nth(definition.params.len()).filter(|_| term.child(Role::Key).is_none());
        for (index, (key, argument)) in term.keyed_items().enumerate() {
            count += 1;
            let is_meant = |id: Id<'_>| {
                definition.params.iter().zip(0..).position(|(param, position)| id.is(position, &param.name))
            };
            let position = key.map_or(Some(index), |key| key.as_id().and_then(is_meant));
            let Some((position, param)) =
                position.and_then(|position| Some((position, definition.params.get(position)?)))
            else {
                if let Some(key) = key {
                    self.report(rule, key.span(), || {
                        format!(
                            "expected a parameter of {}, found the key {}",
                            definition.signature(),
                            render::brief_string(key)
                        )
                    });
                }
                self.term(argument, None);
                continue;
            };
            if given & bit(position) != 0 {
                self.report(rule, argument.span(), || {
                    format!("expected {} once, found it by both position and name", param.name)
                });
            }
            given |= bit(position);
            self.name_argument(argument, param);
            // A wrong count explains wrong types.
            if surplus.is_some() { self.term(argument, None) } else { self.place(argument, param, rule) }
        }
        let is_missing = |(position, param): &(usize, &Slot)| {
            !param.is_optional && bit(*position) != 0 && given & bit(*position) == 0
        };
        let missing = definition.params.iter().enumerate().find(is_missing).map(|(_, param)| param);
        // An object that is only named, as in a list of what an agent has, comes without parameters.
        let is_invoked =
            count > 0 || (matches!(definition.kind, Type::Ctrl) && self.annotation(term).meaning == Meaning::Macro);
        let expected =
            || format!("expected {} for {}", counted(definition.params.len(), "parameter"), definition.signature());
        match (surplus, missing) {
            (Some(surplus), _) => {
                self.report(rule, surplus.span().to(term.span()), || format!("{}, found {count}", expected()))
            }
            (_, Some(missing)) if is_invoked && term.is_whole() && given.count_ones() as usize == count => {
                self.report(rule, term.span(), || {
                    format!("{}, found {count}: {} is missing", expected(), missing.name)
                });
            }
            _ => {}
        }
    }
}
