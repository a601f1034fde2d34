//! `syncline patches` and `syncline params`.

use anyhow::Result;
use serde_json::{Value, json};
use syncline_engine::{Kind, Param};
use syncline_files::LibraryEntry;

use crate::factory;
use crate::terminal::{note, print};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Print a JSON array, with more about each item
    #[arg(long)]
    json: bool,
}

impl Args {
    /// Prints `items`: whole as JSON, or else one a line with tabs between their `columns`.
    fn print(&self, items: Vec<Value>, columns: &[&str]) -> Result<()> {
        if self.json {
            return print(format_args!("{:#}", Value::from(items)));
        }
        let cell = |value: &Value| {
            value.as_str().map_or_else(|| value.to_string(), |text| text.replace(char::is_control, " "))
        };
        let line =
            |item: &Value| columns.iter().map(|&column| cell(&item[column])).collect::<Vec<_>>().join("\t");
        print(items.iter().map(line).collect::<Vec<_>>().join("\n"))
    }
}

pub(crate) fn patches(args: Args) -> Result<()> {
    let library = factory::available();
    library.problems().iter().for_each(note);
    let item = |(index, LibraryEntry { patch, file, .. }): (usize, &LibraryEntry)| {
        let (bank, program) = library.program_of(index);
        json!({
            "name": patch.name,
            "category": patch.category,
            "description": patch.description,
            "parts": patch.parts.iter().map(|part| part.patch.name.as_str()).collect::<Vec<_>>(),
            "bank": bank,
            "program": program,
            "file": file.as_ref().map(|file| file.to_string_lossy()),
        })
    };
    args.print(library.entries().iter().enumerate().map(item).collect(), &["name", "category", "description"])
}

pub(crate) fn params(args: Args) -> Result<()> {
    args.print(Param::all().map(param).collect(), &["name", "default", "takes", "description"])
}

fn param(param: Param) -> Value {
    let mut item = json!({
        "name": param.key(),
        "label": param.label(),
        "description": param.help(),
        "takes": param.expected(),
        "modulatable": param.is_continuous(),
    });
    if let Kind::Choice(options) = param.kind() {
        item["default"] = options[param.default_value() as usize].name.into();
        item["choices"] = options.iter().map(|option| option.name).collect();
    } else {
        let (min, max) = param.range().into_inner();
        for (key, plain) in [("default", param.default_value()), ("min", min), ("max", max)] {
            // By way of text, since widening 0.7 to 64 bits would print it as 0.699999988079071.
            item[key] = plain.to_string().parse().unwrap_or_default();
        }
        item["unit"] = param.unit().symbol().into();
    }
    item
}
