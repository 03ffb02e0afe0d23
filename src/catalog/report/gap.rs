use crate::catalog::entry::Entry;
pub fn program(_: &Entry, _: &crate::Verified) -> crate::Result<String> {
    Ok(String::new())
}
