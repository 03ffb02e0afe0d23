use crate::catalog::entry::Entry;
pub fn latex(_: &Entry) -> crate::Result<String> {
    Ok(String::new())
}
