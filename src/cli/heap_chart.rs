//! Draws the size of each generation, and the pauses, over a run.

use std::error::Error;

use boxwood::{Collection, Generations};
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;

use super::output_file::OutputKind;

const TITLE: &str = "boxwood: the heap over the run";
const WIDTH: u32 = 1000;
const YOUNG: RGBColor = RGBColor(0x7f, 0xc9, 0x7f);
const OLD: RGBColor = RGBColor(0x38, 0x6c, 0xb0);
const PAUSE: RGBColor = RGBColor(0xd9, 0x5f, 0x02);

pub const HEAP_CHART: OutputKind =
    OutputKind { name: "a heap chart", recognises: |head| head.starts_with("<svg") && head.contains(TITLE) };

/// The collections that fall on one column of the picture, as the worst of them.
struct Column {
    seconds: f64,
    pause_milliseconds: f64,
    fullest: Generations,
    emptiest: Generations,
}

/// `history` ends with the present.
pub fn draw(history: &[Collection]) -> Result<String, Box<dyn Error>> {
    let end = history.last().map_or(0.0, |present| present.start.as_secs_f64()).max(1e-6);
    let columns = columns(history, end);
    let mut picture = String::new();
    {
        let whole = SVGBackend::with_string(&mut picture, (WIDTH, 600)).into_drawing_area();
        whole.fill(&WHITE)?;
        let (upper, lower) = whole.titled(TITLE, ("sans-serif", 24))?.split_vertically(360);
        draw_sizes(&upper, &columns, end)?;
        draw_pauses(&lower, &columns, end)?;
        whole.present()?;
    }
    Ok(picture)
}

fn total(size: Generations) -> u64 {
    size.young + size.old
}

fn columns(history: &[Collection], end: f64) -> Vec<Column> {
    let column_of =
        |collection: &Collection| (collection.start.as_secs_f64() / end * f64::from(WIDTH)) as u32;
    let merged = |group: &[Collection]| Column {
        seconds: group[0].start.as_secs_f64(),
        pause_milliseconds: group.iter().map(|each| each.pause).max().unwrap_or_default().as_secs_f64() * 1e3,
        fullest: group.iter().map(|each| each.before).max_by_key(|&size| total(size)).unwrap_or_default(),
        emptiest: group.iter().map(|each| each.after).min_by_key(|&size| total(size)).unwrap_or_default(),
    };
    history.chunk_by(|one, next| column_of(one) == column_of(next)).map(merged).collect()
}

type Area<'a> = DrawingArea<SVGBackend<'a>, plotters::coord::Shift>;
type Chart<'a, 'b> = ChartContext<'a, SVGBackend<'b>, Cartesian2d<RangedCoordf64, RangedCoordf64>>;

fn axes<'a, 'b>(area: &'a Area<'b>, end: f64, top: f64, unit: &str) -> Result<Chart<'a, 'b>, Box<dyn Error>> {
    let mut builder = ChartBuilder::on(area);
    builder.margin(12).x_label_area_size(40).y_label_area_size(70);
    let mut chart = builder.build_cartesian_2d(0.0..end, 0.0..top.max(1e-3) * 1.05)?;
    chart
        .configure_mesh()
        .max_light_lines(0)
        .y_labels(6)
        .x_desc("seconds")
        .y_desc(unit)
        .label_style(("sans-serif", 15))
        .draw()?;
    Ok(chart)
}

fn draw_sizes(area: &Area, columns: &[Column], end: f64) -> Result<(), Box<dyn Error>> {
    let outline = |height: fn(Generations) -> u64| {
        let sizes = columns.iter().flat_map(|it| [(it.seconds, it.fullest), (it.seconds, it.emptiest)]);
        [(0.0, 0.0)].into_iter().chain(sizes.map(move |(seconds, size)| (seconds, height(size) as f64 / 1e6)))
    };
    let mut chart = axes(area, end, outline(total).map(|(_, size)| size).fold(0.0, f64::max), "size (MB)")?;
    // The old generation is drawn over the lower part of the total.
    for (name, colour, points) in [("young", YOUNG, outline(total)), ("old", OLD, outline(|size| size.old))] {
        let swatch = move |(x, y): (i32, i32)| Rectangle::new([(x, y - 5), (x + 12, y + 5)], colour.filled());
        chart.draw_series(AreaSeries::new(points, 0.0, colour))?.label(name).legend(swatch);
    }
    let mut legend = chart.configure_series_labels();
    legend
        .position(SeriesLabelPosition::UpperLeft)
        .background_style(WHITE)
        .label_font(("sans-serif", 15))
        .draw()?;
    Ok(())
}

fn draw_pauses(area: &Area, columns: &[Column], end: f64) -> Result<(), Box<dyn Error>> {
    let longest = columns.iter().map(|column| column.pause_milliseconds).fold(0.0, f64::max);
    let bar = |it: &Column| PathElement::new([(it.seconds, 0.0), (it.seconds, it.pause_milliseconds)], PAUSE);
    let bars = columns.iter().filter(|column| column.pause_milliseconds > 0.0).map(bar);
    axes(area, end, longest, "pause (ms)")?.draw_series(bars)?;
    Ok(())
}
