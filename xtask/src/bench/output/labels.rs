//! Places for the labels of points, clear of each other and of the points.

use std::ops::Range;

pub(super) const FONT_SIZE: i32 = 13;

#[derive(Clone, Debug)]
pub(super) struct Area {
    pub(super) x: Range<i32>,
    pub(super) y: Range<i32>,
}

impl Area {
    fn overlaps(&self, other: &Self) -> bool {
        let meet = |a: &Range<i32>, b: &Range<i32>| a.start < b.end && b.start < a.end;
        meet(&self.x, &other.x) && meet(&self.y, &other.y)
    }

    fn holds(&self, other: &Self) -> bool {
        let within = |a: &Range<i32>, b: &Range<i32>| a.start <= b.start && b.end <= a.end;
        within(&self.x, &other.x) && within(&self.y, &other.y)
    }
}

/// The width of `text` in pixels: a little more than common sans-serif fonts need.
pub(super) fn width(text: &str) -> i32 {
    text.chars().count() as i32 * FONT_SIZE * 6 / 10
}

/// For each point, the nearest free area beside it that fits its label.
pub(super) fn place(points: &[((i32, i32), &str)], frame: &Area) -> Vec<Area> {
    const GAP: i32 = 9;
    let marker = |&((x, y), _): &((i32, i32), &str)| Area { x: x - 6..x + 6, y: y - 6..y + 6 };
    let mut taken: Vec<Area> = points.iter().map(marker).collect();
    for &((x, y), label) in points {
        let beside = |dy: i32| {
            let lefts = [x + GAP, x - GAP - width(label)];
            lefts.map(|left| Area { x: left..left + width(label), y: y + dy - 8..y + dy + 8 })
        };
        let mut candidates = (0..100).flat_map(|step| [-4 * step, 4 * step]).flat_map(beside);
        let free = candidates
            .find(|area| frame.holds(area) && !taken.iter().any(|other| other.overlaps(area)));
        taken.push(free.unwrap_or_else(|| beside(0)[0].clone()));
    }
    taken.split_off(points.len())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn labels_of_a_crowd_stay_apart_and_inside() {
        let frame = Area { x: 0..600, y: 0..400 };
        let points: Vec<_> = (0..14).map(|i| ((590 - i, 5 + i % 3), "a long label")).collect();
        let areas = place(&points, &frame);
        for (i, area) in areas.iter().enumerate() {
            assert!(frame.holds(area) && !areas[..i].iter().any(|other| other.overlaps(area)));
        }
    }
}
