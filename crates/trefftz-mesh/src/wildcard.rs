//! Names that are picked by a pattern.

/// Whether the whole name fits the pattern, in which a `*` stands for any text.
pub fn matches_wildcard(pattern: &str, name: &str) -> bool {
    let parts: Vec<&str> = pattern.split('*').collect();
    let [first, middle @ .., last] = &parts[..] else { return pattern == name };
    let within = name.strip_prefix(first).and_then(|rest| rest.strip_suffix(last));
    within.is_some_and(|rest| {
        middle.iter().try_fold(rest, |rest, part| Some(rest.split_once(part)?.1)).is_some()
    })
}
