//! SVG plots: lines with a legend, or single points with labels.

use anyhow::Result;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::axis::{Axis, Scale};
use super::labels::{self, Area, FONT_SIZE};
use crate::bench::table::printable;

const COLOURS: [RGBColor; 6] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(60, 60, 60),
];

#[derive(Debug)]
pub(crate) struct Series {
    pub(crate) label: String,
    pub(crate) points: Vec<(f64, f64)>,
}

#[derive(Debug)]
pub(crate) struct Plot {
    pub(crate) name: String,
    pub(crate) title: String,
    /// The x axis: its title with the unit, and its scale.
    pub(crate) x: (&'static str, Scale),
    pub(crate) y: (&'static str, Scale),
    pub(crate) series: Vec<Series>,
    pub(crate) is_scatter: bool,
}

/// `text` cut to `most` characters, so that a long name cannot push the rest off the picture.
fn shortened(text: &str, most: usize) -> String {
    let text = printable(text);
    if text.chars().count() <= most {
        text
    } else {
        text.chars().take(most - 1).chain(['…']).collect()
    }
}

impl Plot {
    pub(super) fn svg(&self) -> Result<String> {
        let fits = |value: f64, scale| value.is_finite() && (scale != Scale::Log || value > 0.0);
        let drawable = |&(x, y): &(f64, f64)| fits(x, self.x.1) && fits(y, self.y.1);
        let series: Vec<(String, Vec<_>)> = (self.series.iter())
            .map(|series| {
                (
                    shortened(&series.label, 44),
                    series.points.iter().copied().filter(drawable).collect(),
                )
            })
            .collect();
        let points = || series.iter().flat_map(|(_, points)| points);
        let x = Axis::around(points().map(|p| p.0), self.x.1);
        let y = Axis::around(points().map(|p| p.1), self.y.1);
        let widest = series.iter().map(|(label, _)| labels::width(label)).max().unwrap_or(0);
        let legend = if self.is_scatter { 0 } else { widest + 30 };

        let mut svg = String::new();
        let root =
            SVGBackend::with_string(&mut svg, (760 + legend as u32, 480)).into_drawing_area();
        root.fill(&WHITE)?;
        let mut chart = ChartBuilder::on(&root)
            .caption(shortened(&self.title, 80), ("sans-serif", 21))
            .margin(16)
            .margin_right(24 + legend)
            .x_label_area_size(46)
            .y_label_area_size(66)
            .build_cartesian_2d(x, y)?;
        let title = |(title, scale): (&str, Scale)| {
            format!("{title}{}", if scale == Scale::Log { ", log scale" } else { "" })
        };
        // plotters sets text at 0.81 of the size asked for.
        let font = ("sans-serif", FONT_SIZE * 5 / 4);
        (chart.configure_mesh().x_desc(title(self.x)).y_desc(title(self.y)))
            .label_style(font)
            .axis_desc_style(("sans-serif", 18))
            .light_line_style(TRANSPARENT)
            .bold_line_style(BLACK.mix(0.08))
            .draw()?;
        let text = |side| TextStyle::from(font.into_font()).pos(Pos::new(side, VPos::Center));
        let (across, down) = chart.plotting_area().get_pixel_range();

        if self.is_scatter {
            let placed = series.iter().filter_map(|(label, points)| {
                Some((chart.backend_coord(points.first()?), &**label))
            });
            let placed: Vec<_> = placed.collect();
            for (&(point, label), area) in
                placed.iter().zip(labels::place(&placed, &Area { x: across, y: down }))
            {
                let (side, x) = if area.x.start > point.0 {
                    (HPos::Left, area.x.start)
                } else {
                    (HPos::Right, area.x.end)
                };
                let anchor = (x, area.y.start.midpoint(area.y.end));
                root.draw(&PathElement::new([point, anchor], BLACK.mix(0.3)))?;
                root.draw(&Circle::new(
                    point,
                    5,
                    COLOURS[usize::from(label.starts_with("bolz"))].filled(),
                ))?;
                root.draw(&Text::new(label, anchor, text(side)))?;
            }
        } else {
            for (((label, points), colour), row) in
                series.iter().zip(COLOURS.iter().cycle()).zip(0..)
            {
                chart.draw_series(
                    LineSeries::new(points.clone(), colour.filled().stroke_width(2)).point_size(3),
                )?;
                let x = across.end + 16;
                let y = down.start + 12 + 22 * row;
                root.draw(&PathElement::new([(x, y), (x + 18, y)], colour.stroke_width(3)))?;
                root.draw(&Text::new(&**label, (x + 24, y), text(HPos::Left)))?;
            }
        }
        root.present()?;
        drop(chart);
        drop(root);
        Ok(svg)
    }
}
