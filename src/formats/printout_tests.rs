//! Arrays as other systems print them.

use super::read::{ReadOptions, parse_tables};
use crate::algebra::random::Random;
use crate::{Error, Quadruple, construct, verify};
use itertools::{Itertools, iproduct};

type Rows = Vec<Vec<u8>>;

fn verdicts(text: &str) -> crate::Result<Vec<Quadruple>> {
    let tables = parse_tables(text.as_bytes(), &ReadOptions::default())?;
    tables.into_iter().map(|mut table| Ok(verify(table.take_array()?)?.quadruple())).collect()
}

fn built(k: u64, n: u64) -> (Quadruple, Rows) {
    let array = construct(k, n, None).unwrap();
    (array.quadruple(), array.to_array().unwrap().rows().map(<[u8]>::to_vec).collect())
}

fn lines(rows: &Rows, line: impl Fn(usize, &[u8]) -> String) -> String {
    rows.iter().enumerate().map(|(index, row)| line(index, row)).join("\n")
}

fn cells(row: &[u8], cell: impl Fn(u8) -> String, between: &str) -> String {
    row.iter().map(|&symbol| cell(symbol)).join(between)
}

fn padded(row: &[u8], width: usize) -> String {
    cells(row, |symbol| format!("{symbol:width$}"), "")
}

fn panels(rows: &Rows, width: usize, panel: impl Fn(usize, usize) -> String) -> String {
    let k = rows[0].len();
    (0..k).step_by(width).map(|low| panel(low, k.min(low + width))).join("\n")
}

fn r_matrix(rows: &Rows, width: usize) -> String {
    panels(rows, width, |low, high| {
        let heading = (low + 1..=high).map(|c| format!("{:>6}", format!("[,{c}]"))).join("");
        let label = |index: usize| format!("[{},]", index + 1);
        let body = lines(rows, |i, row| format!("{:>6}{}", label(i), padded(&row[low..high], 6)));
        format!("      {heading}\n{body}")
    })
}

fn printouts(rows: &Rows) -> Vec<(&'static str, String)> {
    let k = rows[0].len();
    let names = |between: &str| (1..=k).map(|c| format!("F{c}")).join(between);
    let listed = |cell: &dyn Fn(u8) -> String| {
        lines(rows, |_, row| format!("[ {} ]", cells(row, cell, ", "))).replace('\n', ",\n  ")
    };
    let gap = format!("[ {} ]", listed(&|x| x.to_string())).replace('\n', "");
    let rule = format!("+{}", "----+".repeat(k));
    let matlab = panels(rows, 3, |low, high| {
        let heading = match high - low {
            1 => format!("Column {high}"),
            _ => format!("Columns {} through {high}", low + 1),
        };
        format!("  {heading}\n\n{}\n", lines(rows, |_, row| padded(&row[low..high], 6)))
    });
    let pandas = panels(rows, 4, |low, high| {
        let heading = (low..high).map(|c| format!("{:>5}", format!("F{c}"))).join("");
        let more = if high < k { "  \\" } else { "" };
        format!(
            "   {heading}{more}\n{}\n",
            lines(rows, |i, row| format!("{i:<3}{}", padded(&row[low..high], 5)))
        )
    });
    let divided = |i: usize, row: &[u8]| {
        let rule = if i == 2 {
            format!("[{}+{}]\n", "-".repeat(6), "-".repeat(3 * k - 6))
        } else {
            String::new()
        };
        format!("{rule}[{}|{}]", padded(&row[..2], 3), padded(&row[2..], 3))
    };
    vec![
        ("R", format!("> A\n{}", r_matrix(rows, k))),
        ("R, wrapped", r_matrix(rows, 3)),
        ("knitr", r_matrix(rows, k).lines().map(|line| format!("## {line}")).join("\n")),
        ("MATLAB, wrapped", format!(">> A\n\nA =\n\n{matlab}")),
        (
            "MATLAB, one line",
            format!("A = [{}];", lines(rows, |_, row| row.iter().join(" ")).replace('\n', "; ")),
        ),
        (
            "GAP",
            format!(
                "gap> A;\n{}\ngap> ",
                gap.as_bytes().chunks(61).map(String::from_utf8_lossy).join("\\\n")
            ),
        ),
        (
            "GAP, a field",
            format!(
                "[ {} ]",
                listed(&|x| if x == 0 { "0*Z(13)".into() } else { format!("Z(13)^{}", x - 1) })
            ),
        ),
        (
            "Magma",
            format!(
                "> Matrix(GF(13), 2, 2, x);\n{}",
                lines(rows, |_, row| format!("[{}]", padded(row, 3)))
            ),
        ),
        ("Sage, subdivided", format!("sage: f(1, 2, 0)\n{}", lines(rows, divided))),
        ("numpy 2", format!(">>> rows\n[{}]", listed(&|x| format!("np.int64({x})")))),
        ("numpy", format!("[{}]", lines(rows, |_, row| format!(" [{}]", padded(row, 3))).trim())),
        ("pandas, wrapped", pandas),
        (
            "Markdown",
            format!(
                "| {} |\n|{}\n{}",
                names(" | "),
                "---|".repeat(k),
                lines(rows, |_, row| format!("| {} |", row.iter().join(" | ")))
            ),
        ),
        (
            "box",
            format!(
                "{rule}\n| {} |\n{rule}\n{}\n{rule}",
                names(" | "),
                lines(rows, |_, row| format!("|{} |", cells(row, |x| format!("{x:3}"), " |")))
            ),
        ),
        ("fixed widths", lines(rows, |_, row| padded(row, 2))),
        (
            "titled",
            format!("Design one\n{}\n\nFound in 1990.", lines(rows, |_, row| padded(row, 3))),
        ),
        (
            "quoted CSV",
            format!(
                "\"{}\"\n{}",
                names("\",\""),
                lines(rows, |_, row| cells(row, |x| format!("\"level {x}, say\""), ","))
            ),
        ),
    ]
}

#[test]
fn each_system_s_printout_is_read() {
    for (quadruple, rows) in [built(4, 3), built(7, 2), built(9, 4), built(12, 11)] {
        for (system, text) in printouts(&rows) {
            assert_eq!(
                verdicts(&text).map_err(|e| e.to_string()),
                Ok(vec![quadruple]),
                "{system}, {quadruple}"
            );
        }
    }
}

#[test]
fn a_random_printout_gets_the_right_verdict_or_none() {
    let (mut random, mut decided) = (Random::new(9), 0);
    let arrays = [built(3, 2), built(4, 3), built(5, 2), built(5, 4), built(6, 5), built(9, 4)];
    for round in 0..1500 {
        let (quadruple, mut rows) = arrays[random.below(arrays.len())].clone();
        let (k, n) = (rows[0].len(), quadruple.n() as u8);
        random.shuffle(&mut rows);
        let is_spoilt = round % 2 == 1;
        if is_spoilt {
            let anywhere = random.below(rows.len());
            let row = random.pick(&[0, rows.len() - 1, anywhere]);
            let entry = &mut rows[row][random.below(k)];
            *entry = (*entry + 1 + random.below(n.into()) as u8) % (n + 1);
        }
        let mut all = printouts(&rows);
        let (system, text) = all.swap_remove(random.below(all.len()));
        match verdicts(&text) {
            Ok(found) => assert!(!is_spoilt && found == [quadruple], "{system}:\n{text}"),
            Err(Error::Impossible(_)) => assert!(is_spoilt, "{system}:\n{text}"),
            Err(_) => continue,
        }
        decided += 1;
    }
    assert!(decided > 1200, "{decided}");
}

#[test]
fn no_row_is_dropped_as_a_footer() {
    assert!(verdicts("a a a\na b b\nb a b\nb b a\na c c").is_err());
    let sorted = iproduct!(["cold", "hot"], ["slow", "fast"], ["dry", "wet"], 0..6000);
    let text = sorted.map(|(a, b, c, _)| format!("{a},{b},{c}")).join("\n");
    assert_eq!(verdicts(&text).unwrap()[0].rows(), 48_000);
}

#[test]
fn two_arrays_are_never_joined_silently() {
    let (quadruple, rows) = built(4, 3);
    let plain = lines(&rows, |_, row| padded(row, 2));
    for between in ["# second", "Second design", "sage: B"] {
        assert_eq!(verdicts(&format!("{plain}\n{between}\n{plain}")).unwrap(), [quadruple; 2]);
    }
    assert!(verdicts(&format!("{plain}\n\n{plain}")).unwrap_err().to_string().contains("--blocks"));
    assert_eq!(verdicts(&plain.replacen('\n', "\n\n", 4)).unwrap(), [quadruple]);
    let cut = plain.replacen('\n', "\n .. .. .. ..\n", 1);
    assert!(verdicts(&cut).unwrap_err().to_string().contains("line 2"));
}
