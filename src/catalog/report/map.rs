//! The map of n against s, coloured by status.

use super::{BLUE, MARK, ORANGE, SKY_BLUE, svg, svg_text};
use crate::catalog::{Stored, status::Status};
use crate::error::Result;
use crate::parameters::Quadruple;

const MAX_S: usize = 56;
const MAX_N: usize = 16;
const STEP: usize = 16;
const LEFT: usize = 50;
const TOP: usize = 36;

/// Each has a mark as well as a colour, for print in grey.
const KINDS: [(&str, &str, &str); 4] = [
    ("found, m > 1", BLUE, "<circle cx=\"7\" cy=\"7\" r=\"2.5\" fill=\"#fff\"/>"),
    ("found, m = 1", SKY_BLUE, "<path d=\"M7 3v8\" stroke=\"#000\"/>"),
    ("impossible", ORANGE, "<path d=\"M4 4l6 6m0-6l-6 6\" stroke=\"#000\"/>"),
    ("open (not in this catalog)", "#E4E4E4", ""),
];

fn square(kind: usize, x: usize, y: usize, title: &str) -> String {
    format!(
        "<use href=\"#kind{kind}\" x=\"{x}\" y=\"{y}\"><title>{}</title></use>\n",
        title.replace('>', "&gt;")
    )
}

pub fn map(entries: &[Stored]) -> Result<String> {
    let mut body = format!("<!-- {MARK} -->\n<defs>\n");
    for (kind, (_, colour, mark)) in KINDS.iter().enumerate() {
        body += &format!(
            "<g id=\"kind{kind}\"><rect width=\"14\" height=\"14\" fill=\"{colour}\"/>{mark}</g>\n"
        );
    }
    body += "</defs>\n";
    body += &svg_text(
        LEFT,
        22,
        "start",
        "Basic orthogonal arrays with n symbols and k = ns + 1 columns",
    );
    let bottom = TOP + (MAX_N - 1) * STEP;
    for n in 2..=MAX_N {
        let y = TOP + (n - 2) * STEP;
        body += &svg_text(LEFT - 6, y + 11, "end", &n.to_string());
        for s in 1..=MAX_S {
            let quadruple = Quadruple::basic((n * s + 1) as u64, n as u64)?;
            let kind = match Status::of(quadruple, entries) {
                Status::Found(_) => usize::from(quadruple.m() == 1),
                Status::Impossible(_) => 2,
                Status::Open => 3,
            };
            body += &square(kind, LEFT + (s - 1) * STEP, y, &quadruple.to_string());
        }
    }
    for s in (1..=MAX_S).filter(|s| *s == 1 || s % 5 == 0) {
        body += &svg_text(LEFT + (s - 1) * STEP + 7, bottom + 14, "middle", &s.to_string());
    }
    body += &svg_text(14, (TOP + bottom) / 2, "middle", "n");
    body += &svg_text(LEFT + MAX_S * STEP / 2, bottom + 30, "middle", "s");
    for (kind, (label, _, _)) in KINDS.iter().enumerate() {
        body += &square(kind, LEFT + kind * 140, bottom + 40, label);
        body += &svg_text(LEFT + kind * 140 + 20, bottom + 51, "start", label);
    }
    Ok(svg(LEFT + MAX_S * STEP + 14, bottom + 68, &body))
}
