//! The entries of reports and the cells of tables.

use super::Annotator;
use crate::{
    amp::{
        render,
        term::{Kind, Role, Scalar, Term},
    },
    model::{Dialect, Meaning, Purpose, Slot, Type},
    support::text::{Append, counted},
    tree::{Detail, Span},
};

impl Annotator<'_> {
    /// `nonce` is that of the report's RPTSET.
    pub(super) fn report_entries(&mut self, report: Term<'_>, nonce: Option<Scalar>) {
        let Some(source) = report.child(Role::Source) else { return };
        let count = report.items().count();
        let has_nonce = nonce.is_some_and(|nonce| nonce != Scalar::Null);
        let has_failed = has_nonce && count == 1 && report.items().all(|item| item.scalar() == Some(Scalar::Undefined));
        if matches!(source.kind(), Kind::List) {
            self.list(source, if has_failed { Meaning::Plain } else { Meaning::Template });
        } else {
            self.term(source, None);
        }
        let definition = source.definition();
        let template = definition.and_then(|definition| definition.items.as_deref());
        let expected = match (template, source.kind()) {
            _ if has_failed => None,
            (Some(items), _) => Some(items.len()),
            (None, Kind::List) => Some(source.items().count()),
            (None, _) if source.object_kind() == Some(Type::Ctrl) => (self.dialect == Dialect::V1).then_some(1),
            (None, _) => definition
                .filter(|definition| self.dialect != Dialect::V1 && definition.kind.produces_value())
                .map(|_| 1),
        };
        let may_be_empty = count == 0 && self.dialect != Dialect::V1;
        if let Some(expected) = expected.filter(|expected| *expected != count && report.is_whole() && !may_be_empty) {
            let message = || {
                format!("expected {} for {}, found {count}", counted(expected, "entry"), render::brief_string(source))
            };
            self.report(self.rules.report, report.span(), message);
            return report.items().for_each(|item| self.term(item, None));
        }
        if has_nonce && !has_failed && (template.is_some() || matches!(source.kind(), Kind::List)) {
            self.report(
                self.rules.report,
                source.span(),
                "expected a null nonce for the report of a template, found another",
            );
        }
        if definition.is_none()
            && source.object_kind() == Some(Type::Rptt)
            && source.reference().is_some_and(|source| source.is_user_defined)
        {
            self.report_unknown(source);
        }
        let has_parameters = source.has_children() || definition.is_some_and(|template| !template.params.is_empty());
        let mut inline_items = source.items();
        for (index, item) in report.items().enumerate() {
            match (template.filter(|_| !has_failed).map(|items| items.get(index)), source.kind()) {
                (Some(Some(slot)), _) => {
                    self.label(item, |out| {
                        if has_parameters { fill_parameters(out, &slot.name, source) } else { out.push_str(&slot.name) }
                    });
                    self.place(item, slot, self.rules.report);
                }
                (None, Kind::List) if !has_failed => self.value_of(item, inline_items.next()),
                (None, _) if count == 1 || !report.is_whole() || source.object_kind() == Some(Type::Ctrl) => {
                    self.result_of(item, source)
                }
                _ => self.term(item, None),
            }
        }
    }

    /// An item that answers for its report's source.
    fn result_of(&mut self, item: Term<'_>, source: Term<'_>) {
        let Some(control) = source.definition().filter(|source| source.kind == Type::Ctrl) else {
            return self.value_of(
                item,
                Some(source).filter(|source| {
                    source.object_kind().is_some_and(|kind| kind.produces_value() || kind == Type::Tblt)
                }),
            );
        };
        match &control.value {
            Some(_) if control.purpose == Purpose::Inspect => self.value_of(item, source.items().next()),
            Some(result) if item.scalar() != Some(Scalar::Null) => {
                self.label(item, |out| out.push_str(if result.name.is_empty() { &control.name } else { &result.name }));
                self.place(item, result, self.rules.report);
            }
            _ => {
                self.label(item, |out| out.push_str("Result"));
                self.term(item, None);
            }
        }
    }

    /// An item that is the value of `producer`: an object or an expression.
    fn value_of(&mut self, item: Term<'_>, producer: Option<Term<'_>>) {
        if let Some(producer) = producer {
            self.label(item, |out| render::brief(out, producer, render::LABEL_LENGTH));
        }
        match producer.and_then(Term::definition).and_then(|definition| Some((definition, definition.value.as_ref()?)))
        {
            Some((definition, slot)) => {
                self.place(item, slot, self.rules.report);
                if self.detail == Detail::Nodes {
                    self.annotation(item).description = self.out.keep(&definition.description);
                }
            }
            None => self.term(item, None),
        }
    }

    #[inline(never)]
    pub(super) fn table(&mut self, table: Term<'_>, width: u64, slot: Option<&Slot>) {
        let template = table
            .child(Role::Source)
            .inspect(|source| self.term(*source, None))
            .and_then(Term::definition)
            .filter(|template| template.kind == Type::Tblt);
        let declared = template
            .map(|template| template.columns())
            .or(slot.map(|slot| &slot.columns[..]))
            .filter(|columns| !columns.is_empty());
        let first_row = table.items().next().filter(|row| row.is_whole());
        let found = if self.dialect == Dialect::Draft08 {
            first_row.map(|row| row.items().count())
        } else {
            Some(width as usize).filter(|_| table.is_whole())
        };
        let columns = match (declared, found) {
            (Some(columns), Some(found)) if columns.len() != found => {
                let names = || columns.iter().map(|column| &*column.name).collect::<Vec<_>>().join(", ");
                let message = || format!("expected {} ({}), found {found}", counted(columns.len(), "column"), names());
                self.report(
                    self.rules.table,
                    if self.dialect == Dialect::V1 { table.span() } else { first_row.unwrap_or(table).span() },
                    message,
                );
                &[][..]
            }
            _ => declared.unwrap_or_default(),
        };
        if self.detail > Detail::Line {
            self.label_cells(table, columns);
        }
        for row in table.items() {
            for (index, cell) in row.items().enumerate() {
                match columns.get(index).filter(|_| row.is_whole()) {
                    Some(column) => self.place(cell, column, self.rules.table),
                    None => self.term(cell, None),
                }
            }
        }
    }

    /// Rows share their labels, and an empty table still shows its columns.
    fn label_cells(&mut self, table: Term<'_>, columns: &[Slot]) {
        let own = table.children().take_while(|child| child.role() == Role::Column).filter_map(Term::as_text);
        let mut labels: smallvec::SmallVec<[Span; 8]> = own.map(|name| self.out.keep(name)).collect();
        if labels.is_empty() {
            labels.extend(columns.iter().map(|column| self.out.keep(&column.name)));
        }
        self.annotation(table).remark = self.out.compose(|out| {
            columns
                .iter()
                .zip(0..)
                .for_each(|(column, index)| out.extend([if index > 0 { ", " } else { "" }, &column.name]));
        });
        for row in table.items() {
            row.items().zip(&labels).for_each(|(cell, label)| self.annotation(cell).label = *label);
        }
    }
}

/// Writes an item's name with each `$N` replaced by the template's argument.
fn fill_parameters(out: &mut String, name: &str, template: Term<'_>) {
    let Some(first) = name.find('$') else { return out.push_str(name) };
    out.push_str(&name[..first]);
    for piece in name[first + 1..].split('$') {
        let (digits, rest) =
            piece.split_at(piece.find(|character: char| !character.is_ascii_digit()).unwrap_or(piece.len()));
        let position = digits.parse::<usize>().ok();
        let param = position.and_then(|position| template.definition()?.params.get(position));
        let argument =
            param.and_then(|param| template.argument(&param.name)).or_else(|| template.items().nth(position?));
        match (argument, param) {
            (Some(argument), _) => render::brief(out, argument, render::LABEL_LENGTH),
            (None, Some(param)) => out.push_str(&param.name),
            (None, None) => out.put(format_args!("${digits}")),
        }
        out.push_str(rest);
    }
}
