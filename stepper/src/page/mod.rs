//! The steps as one page that needs no other file.
//!
//! The program's text reaches the page only as JSON, and the scripts put it only into text nodes.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use crate::{Cell, Change, Content, Figure, File, Shape, Step};

const TEMPLATE: &str = include_str!("page.html");
const STYLE: &str = include_str!("page.css");
const SCRIPTS: [&str; 3] = [include_str!("layout.js"), include_str!("draw.js"), include_str!("page.js")];

pub struct Page {
    files: Vec<Rc<File>>,
    /// Most figures stay the same from step to step, so each version is stored once.
    figures: FxHashMap<Figure, usize>,
    steps: Vec<String>,
}

impl Page {
    pub fn new(program: File) -> Page {
        Page { files: vec![Rc::new(program)], figures: FxHashMap::default(), steps: Vec::new() }
    }

    pub fn add(&mut self, step: Step, printed: &str) {
        let Step { definitions, is_abridged, expression, mark, explanation, fails, origin, diagram } = step;
        let origin = origin.map(|(file, bytes)| {
            let index = self.files.iter().position(|known| known.name == file.name).unwrap_or_else(|| {
                self.files.push(file.clone());
                self.files.len() - 1
            });
            json!({ "file": index, "start": bytes.start, "end": bytes.end })
        });
        let mut figure_index = |figure| {
            let next = self.figures.len();
            *self.figures.entry(figure).or_insert(next)
        };
        let figures: Vec<usize> = diagram.into_iter().map(&mut figure_index).collect();
        let definitions =
            definitions.iter().map(|d| json!({ "text": d.text, "change": change_name(d.change) }));
        let mark = mark.unwrap_or(0..0);
        let step = json!({
            "definitions": definitions.collect::<Value>(),
            "isAbridged": is_abridged,
            "expression": [expression[..mark.start], expression[mark.clone()], expression[mark.end..]],
            "explanation": explanation,
            "fails": fails,
            "origin": origin,
            "printed": printed,
            "figures": figures,
        });
        self.steps.push(step.to_string());
    }

    /// `note` says why the steps end before the program does.
    pub fn html(self, note: Option<&str>) -> String {
        let mut figures: Vec<_> = self.figures.iter().collect();
        figures.sort_by_key(|(_, index)| **index);
        let figures: Value = figures.into_iter().map(|(figure, _)| figure_data(figure)).collect();
        let files: Value =
            self.files.iter().map(|file| json!({ "name": file.name, "text": file.text })).collect();
        let (steps, note) = (self.steps.join(","), json!(note));
        let data = format!(r#"{{"files":{files},"figures":{figures},"steps":[{steps}],"note":{note}}}"#);
        // Without `<`, nothing in the data can end its element or open a comment.
        let data = data.replace('<', "\\u003c");
        // The data goes in last, so that no placeholder is looked for inside it.
        TEMPLATE
            .replace("/*STYLE*/", STYLE)
            .replace("/*SCRIPTS*/", &SCRIPTS.join("\n"))
            .replace("/*DATA*/", &data)
    }
}

fn change_name(change: Change) -> &'static str {
    match change {
        Change::Same => "same",
        Change::New => "new",
        Change::Changed => "changed",
    }
}

fn figure_data(figure: &Figure) -> Value {
    let shape = match figure.shape {
        Shape::Global => "global",
        Shape::Frame => "frame",
        Shape::Closure => "closure",
        Shape::Pair => "pair",
        Shape::Box => "box",
        Shape::Location => "location",
        Shape::Object => "object",
    };
    json!({
        "id": figure.id,
        "shape": shape,
        "title": figure.title,
        "cells": figure.cells.iter().map(cell_data).collect::<Value>(),
        "parent": figure.parent,
        "code": figure.code,
        "isNew": figure.is_new,
        "isGarbage": figure.is_garbage,
        "isCurrent": figure.is_current,
    })
}

fn cell_data(cell: &Cell) -> Value {
    let (text, target) = match &cell.content {
        Content::Text(text) => (text.as_str(), None),
        Content::Pointer(target) => ("", Some(target)),
    };
    json!({
        "label": cell.label,
        "suffix": cell.suffix,
        "text": text,
        "target": target,
        "isBoxed": cell.is_boxed,
        "change": change_name(cell.change),
    })
}
