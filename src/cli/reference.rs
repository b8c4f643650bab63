//! The commands that read no capture: reference and set-up.

use std::path::Path;

use clap::CommandFactory;

use super::{
    Console, DONE, Failure, Outcome,
    args::{Arguments, ExplainArguments, FieldsArguments, ModelsArguments},
    setup,
};
use crate::{
    capture::live,
    model::{Origin, table},
    output::{
        reference,
        table::{Cell, Table, TableFormat},
    },
    session::registry,
};

pub(super) fn fields(arguments: &FieldsArguments, console: &mut Console) -> Outcome {
    reference::fields(
        console.out.text(),
        arguments.search.as_deref().unwrap_or_default(),
        arguments.format,
        console.palette,
    );
    DONE
}

pub(super) fn explain(arguments: &ExplainArguments, console: &mut Console) -> Outcome {
    match &arguments.code {
        Some(code) => reference::explain(console.out.text(), registry::rule(code)?, console.palette),
        None => reference::rules(console.out.text(), arguments.format, console.palette),
    }
    DONE
}

pub(super) fn models(arguments: &ModelsArguments, console: &mut Console) -> Outcome {
    let catalog = setup::catalog(&arguments.models, console)?;
    match &arguments.search {
        _ if arguments.as_table => {
            for model in catalog.models().filter(|model| model.namespace.origin != Origin::BuiltIn) {
                let lines =
                    table::write(&model.namespace, model.objects.iter().map(|object| table::without_prose(object)));
                console.out.text().extend(lines.iter().flat_map(|line| [line, "\n"]));
            }
        }
        None => reference::models(console.out.text(), &catalog, arguments.format, console.palette),
        Some(search) => {
            if reference::objects(console.out.text(), &catalog, search, arguments.format, console.palette) == 0 {
                console.say(None, &format!("no object of any model has `{search}` in it"));
            }
        }
    }
    DONE
}

pub(super) fn interfaces(console: &mut Console) -> Outcome {
    let mut table = Table::new(&["interface", "addresses"], TableFormat::Text, console.palette);
    live::list()?.into_iter().for_each(|device| {
        table.row(console.out.text(), vec![Cell::Text(device.name), Cell::Text(device.description)])
    });
    table.finish(console.out.text());
    DONE
}

pub(super) fn completions(shell: clap_complete::Shell, console: &mut Console) -> Outcome {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "ampscope", &mut script);
    console.out.text().push_str(&String::from_utf8_lossy(&script));
    DONE
}

pub(super) fn manual(folder: Option<&Path>, console: &mut Console) -> Outcome {
    let mut page = Vec::new();
    match folder {
        Some(folder) => clap_mangen::generate_to(Arguments::command(), folder)
            .map_err(|error| Failure::writing(folder.display(), &error))?,
        None => clap_mangen::Man::new(Arguments::command())
            .render(&mut page)
            .map_err(|error| Failure::writing("the page", &error))?,
    }
    console.out.text().push_str(&String::from_utf8_lossy(&page));
    DONE
}
