//! Text in a CSV file that a spreadsheet does not take for a formula.

/// A spreadsheet computes what starts with one of these. The apostrophe is the guard itself.
const LEADERS: [char; 9] = ['=', '+', '-', '@', '＝', '＋', '－', '＠', '\''];

fn needs_guard(text: &str) -> bool {
    text.starts_with(['\t', '\r']) || text.trim_start().starts_with(LEADERS)
}

/// With an apostrophe before what would be a formula, and in quotes if any delimiter would split it.
pub(crate) fn text_cell(text: &str) -> String {
    let text = if needs_guard(text) { format!("'{text}") } else { text.to_owned() };
    if text.contains([',', ';', '\t', '"', '\n', '\r']) {
        format!("\"{}\"", text.replace('"', "\"\""))
    } else {
        text
    }
}

/// The text of a cell that was read.
pub(crate) fn unguarded(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|rest| needs_guard(rest)).unwrap_or(cell)
}
