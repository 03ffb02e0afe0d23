//! The command line's JSON, in which whole numbers can have any size.
//!
//! serde_json holds such numbers only with a feature that would change how every program that uses
//! this crate parses its own JSON. So they travel as a marked object, and are printed here.

use itertools::Itertools;
use serde_json::{Value, json};

/// The one key of an object that stands for a number. Objects made of users' text have several.
const DIGITS: &str = "\0digits";

/// A whole number that is not negative.
pub fn big_number(value: &impl ToString) -> Value {
    json!({DIGITS: value.to_string()})
}

/// A value on one line.
pub fn json_line(value: &Value) -> String {
    match value {
        Value::Object(fields) => match fields.get(DIGITS).and_then(Value::as_str) {
            Some(digits) if fields.len() == 1 => digits.into(),
            _ => format!(
                "{{{}}}",
                fields
                    .iter()
                    .map(|(name, field)| format!("{}:{}", json!(name), json_line(field)))
                    .format(",")
            ),
        },
        _ => value.to_string(),
    }
}
