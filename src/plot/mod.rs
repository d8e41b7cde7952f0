//! Draws a solution as SVG: lanes and levels over time, a map, and the violations.

mod canvas;
mod gantt;
mod levels;
mod map;
mod picture;
mod timeline;

use canvas::{ALARM, Canvas, INK, MARGIN, WIDTH, hint, rectangle, shortened, text};
use timeline::Timeline;

pub(crate) use picture::{Kind, Lane, Leg, Level, Picture, RouteMap};

const MAX_LISTED: usize = 20;
/// A taller chart has its scale at the top too.
const TALL: usize = 16;

pub(crate) fn svg(name: &str, picture: &Picture, caption: &Caption) -> String {
    let mut canvas = Canvas::new(&caption.violations);
    let title = format!("{}: {}", shortened(name, 50), caption.verdict);
    let heading = text(MARGIN, canvas.y + 8.0, "start", &title)
        .set("font-size", 16)
        .set("font-weight", "bold");
    canvas.add(heading.set("fill", if caption.is_sound { INK } else { ALARM }));
    canvas.y += 26.0;
    list(&mut canvas, &caption.violations);
    chart(&mut canvas, picture);
    picture.map.iter().for_each(|routes| map::draw(&mut canvas, routes));
    let height = (canvas.y + MARGIN).ceil();
    let page = svg::Document::new()
        .set("viewBox", (0, 0, WIDTH, height))
        .set("width", WIDTH)
        .set("height", height);
    let page = page
        .set("font-family", "Helvetica, Arial, sans-serif")
        .set("font-size", 12)
        .set("fill", INK);
    let paper = rectangle(0.0, 0.0, WIDTH, height).set("fill", "white");
    format!(
        "{}\n",
        page.set("role", "img")
            .add(hint(&format!("{name}: {}", caption.verdict)))
            .add(paper)
            .add(canvas.content)
    )
}

fn list(canvas: &mut Canvas, violations: &[Mark]) {
    for (violation, number) in violations.iter().zip(1..).take(MAX_LISTED) {
        let y = canvas.y + 8.0;
        let words = &violation.words;
        canvas.badge(MARGIN + 10.0, y, &format!("{number}"));
        canvas.add(text(MARGIN + 26.0, y, "start", &shortened(words, 160)).add(hint(words)));
        canvas.y += 17.0;
    }
    if violations.len() > MAX_LISTED {
        let words =
            format!("and {} more, which `haulproof check` lists", violations.len() - MAX_LISTED);
        canvas.add(text(MARGIN + 26.0, canvas.y + 8.0, "start", &words));
        canvas.y += 17.0;
    }
    canvas.y += if violations.is_empty() { 0.0 } else { 8.0 };
}

fn chart(canvas: &mut Canvas, picture: &Picture) {
    let timeline = Timeline::over(picture);
    gantt::legend(canvas, &picture.groups);
    if picture.groups.iter().map(Vec::len).sum::<usize>() > TALL {
        timeline.scale(canvas);
    }
    for group in picture.groups.iter().filter(|group| !group.is_empty()) {
        canvas.y += 8.0;
        group.iter().for_each(|lane| gantt::lane(canvas, &timeline, lane));
    }
    for level in &picture.levels {
        canvas.y += 8.0;
        levels::draw(canvas, &timeline, level);
    }
    timeline.scale(canvas);
}
pub(crate) use picture::LevelStep;
pub(crate) use picture::{Caption, Mark};
