//! Stored tables of studies: as an earlier release wrote them, and as people save them.

use std::path::{Path, PathBuf};

use trefftz::study::{Existing, Report, Role, Status, Study, Table};

use crate::common::*;
use crate::exact;

const CENTRE: &str = "cases.default.probes.Mitte ä.w";

/// It stays as it was first written.
fn stored() -> String {
    std::fs::read_to_string(in_project("tests/data/study/format-1.csv")).unwrap().replace('\r', "")
}

fn saved(folder: &Path, bytes: impl AsRef<[u8]>) -> PathBuf {
    std::fs::write(folder.join("table.csv"), bytes).unwrap();
    folder.join("table.csv")
}

/// The study of the stored table.
fn study(model: PathBuf) -> Study<'static> {
    let mut study = Study::of_file(model, &[]);
    study.vary("solver.order=8,99".parse().unwrap()).vary("q=0.5,-2,-q0".parse().unwrap());
    study
}

fn as_csv(table: &Table) -> String {
    let folder = tempfile::tempdir().unwrap();
    table.write_csv(folder.path().join("again.csv")).unwrap();
    std::fs::read_to_string(folder.path().join("again.csv")).unwrap()
}

#[test]
fn a_table_of_format_1_opens_and_resumes() {
    let folder = tempfile::tempdir().unwrap();
    let path = saved(folder.path(), stored());
    let table = Table::read(&path).unwrap();
    let rows: Vec<_> = table.rows().collect();
    assert_eq!(
        (table.runs(), rows[2].text("q"), rows[5].status()),
        (6, Some("-q0"), Status::Failed)
    );
    assert_relative(rows[1].get(CENTRE).unwrap(), -2.0 * exact::uniform([0.5, 0.5])[0], 1e-5);
    assert_eq!((Report::new(&table).warnings().len(), as_csv(&table)), (1, stored()));

    let mut study = study(in_project("tests/data/study/plate.toml"));
    let mut first = None;
    study.table(&path, Existing::Resume).run_with(|own| _ = first.get_or_insert(own.done)).unwrap();
    assert_eq!(first, Some(3));
}

#[test]
fn a_table_that_was_saved_again_is_the_same() {
    let (folder, text) = (tempfile::tempdir().unwrap(), stored());
    let records = || {
        csv::ReaderBuilder::new()
            .has_headers(false)
            .from_reader(text.as_bytes())
            .into_records()
            .flatten()
    };
    let german = |record: csv::StringRecord| {
        let cell = |own: &str| {
            if own.parse::<f64>().is_ok() { own.replace('.', ",") } else { format!("\"{own}\"") }
        };
        record.iter().map(cell).collect::<Vec<_>>().join(";") + "\r\n"
    };
    let lines: Vec<&str> = text.split_inclusive('\n').collect();
    let forms = [
        format!("\u{feff}sep=;\r\nMy study\r\n;;\r\n{}", records().map(german).collect::<String>())
            .into_bytes(),
        text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        text.trim_end().into(),
        [0, 6, 5, 4, 0, 3, 2, 1, 1].map(|line| lines[line]).concat().into(),
        // The index of pandas.
        (0..)
            .zip(&lines)
            .map(|(row, line)| {
                format!("{},{line}", if row > 0 { row.to_string() } else { String::new() })
            })
            .collect::<String>()
            .into(),
    ];
    for bytes in forms {
        let table = Table::read(saved(folder.path(), bytes)).unwrap();
        assert_eq!((Report::new(&table).warnings().len(), as_csv(&table)), (1, text.clone()));
    }
}

#[test]
fn rounded_numbers_are_noticed_and_added_columns_are_kept() {
    let (folder, text) = (tempfile::tempdir().unwrap(), stored());
    let read = |text: String| Table::read(saved(folder.path(), text));
    let deflection = read(text.clone()).unwrap().rows().next().unwrap().get(CENTRE).unwrap();
    let with = |other: String| read(text.replace(&deflection.to_string(), &other));
    let is_noticed =
        |table: &Table| Report::new(table).warnings()[0].contains("1 of its rows were rounded");
    assert!(!is_noticed(&with(format!("{deflection:.14E}")).unwrap()));
    let rounded = with(format!("{deflection:.4E}")).unwrap();
    assert!(is_noticed(&rounded) && is_noticed(&read(as_csv(&rounded)).unwrap()));
    assert_eq!(assert_refused(with("#VALUE!".into()), "no number").line(), Some(2));

    let noted = read(text.replace('\n', ",mine\n")).unwrap();
    assert_eq!(read(as_csv(&noted)).unwrap().rows().last().unwrap().text("mine"), Some("mine"));
    let bare = text.replacen(",warnings,error,", ",a,b,", 1);
    assert_eq!(read(bare).unwrap().rows().last().unwrap().status(), Status::Failed);
    assert_refused(read(text.replace(",1,6,", ",2,6,")), "format 2");
    assert_refused(read(text.replacen(",error,", ",,", 1)), "no heading");
    assert_refused(read(text.replace("solved", "fine")), "unknown status");
    assert_refused(read("x,y\n1,2\n".into()), "no table of a study");
}

#[test]
fn a_table_cut_at_any_byte_keeps_its_whole_rows() {
    let (folder, text) = (tempfile::tempdir().unwrap(), stored());
    let ends: Vec<usize> = text.match_indices('\n').map(|own| own.0).collect();
    for length in (ends[1]..ends[2] + 2).chain(ends[5]..text.len()) {
        let table = Table::read(saved(folder.path(), &text.as_bytes()[..length])).unwrap();
        let rows = ends.iter().filter(|&&end| end <= length).count() - 1;
        assert_eq!(table.rows().len(), rows, "{length}");
        assert!(Report::new(&table).warnings().iter().all(|own| !own.contains("rounded")));
    }
}

#[test]
fn another_study_or_a_changed_model_is_not_resumed() {
    let folder = tempfile::tempdir().unwrap();
    let [model, mesh, table] =
        ["model.toml", "slab.msh", "table.csv"].map(|name| folder.path().join(name));
    let text = std::fs::read_to_string(in_project("examples/slab.toml"))
        .unwrap()
        .replace("../meshes/", "");
    std::fs::copy(in_project("meshes/slab.msh"), &mesh).unwrap();
    let run = |text: &str, values: &str, existing: Existing| {
        std::fs::write(&model, text).unwrap();
        Study::of_file(&model, &[("solver.order", "3")])
            .vary(values.parse()?)
            .table(&table, existing)
            .run()
    };
    run(&text, "t=0.2", Existing::Refuse).unwrap();
    let before = std::fs::read(&table).unwrap();
    assert_refused(run(&text, "t=0.2", Existing::Refuse), "exists");
    assert_refused(run(&text, "t=0.3", Existing::Resume), "another study");
    assert_refused(run(&text.replace("33e9", "34e9"), "t=0.2", Existing::Resume), "has changed");
    run(&format!("# a comment\n{text}"), "t=0.2", Existing::Resume).unwrap();
    std::fs::write(&mesh, std::fs::read_to_string(&mesh).unwrap() + "\n").unwrap();
    assert_refused(run(&text, "t=0.2", Existing::Resume), "has changed");
    assert_eq!(std::fs::read(&table).unwrap(), before);
}

#[test]
fn a_running_study_keeps_its_table_and_its_model_to_itself() {
    let folder = tempfile::tempdir().unwrap();
    let [model, table] = ["model.toml", "table.csv"].map(|name| folder.path().join(name));
    let text = std::fs::read_to_string(in_project("tests/data/study/plate.toml")).unwrap();
    std::fs::write(&model, &text).unwrap();
    let mut study = study(model.clone());
    let study = &*study.table(&table, Existing::Resume).jobs(1);
    let outcome = study.run_with(|progress| {
        if progress.done == 1 {
            assert_refused(study.run(), "another study is writing");
            std::fs::write(&model, text.replace("10.92", "20")).unwrap();
        }
    });
    assert_refused(outcome, "changed while the study ran");
    for row in Table::read(&table).unwrap().rows() {
        let load = row.get("q").unwrap_or(-3.0);
        assert_relative(row.get(CENTRE).unwrap(), load * exact::uniform([0.5, 0.5])[0], 1e-5);
    }
}

/// `TABLE_MUTATIONS` is the number of rounds.
#[test]
fn a_damaged_table_gives_a_report_or_an_error_with_its_file() {
    let rounds = std::env::var("TABLE_MUTATIONS").map_or(300, |own| own.parse().unwrap());
    let (folder, text, mut random) =
        (tempfile::tempdir().unwrap(), stored(), fastrand::Rng::with_seed(7));
    let pieces = [
        ",", "\"", "\n", ";", "'", "0", "-1", "1e308", "-1e308", "1e-320", "nan", "ä", "\0", "run",
        "",
    ];
    for round in 0..rounds {
        let mut cells: Vec<&str> = text.split(',').collect();
        for _ in 0..random.usize(1..6) {
            let [place, other] = [(); 2].map(|()| random.usize(..cells.len()));
            cells[place] = if random.bool() { cells[other] } else { pieces[other % pieces.len()] };
        }
        let mut bytes = cells.join(",").into_bytes();
        if round % 4 == 0 {
            let place = random.usize(..bytes.len());
            bytes[place] = random.u8(..);
        }
        let table = match Table::read(saved(folder.path(), bytes)) {
            Ok(table) => table,
            Err(error) => {
                assert!(error.file().is_some(), "{error}");
                continue;
            }
        };
        let role = [Role::Sweep, Role::Mesh, Role::Order, Role::Seed][round / 4 % 4];
        let report = Report::new(&table)
            .treat(&table.variables()[table.variables().len() - 1], role)
            .unwrap();
        let tree: serde_json::Value = serde_json::from_str(&report.to_json()).unwrap();
        assert_eq!(tree["rows"].as_array().unwrap().len(), table.rows().len());
        assert!(!report.to_string().contains("NaN"), "{report}");
        let chart = folder.path().join("chart.svg");
        if report.write_svg(&chart).is_ok() {
            assert!(!std::fs::read_to_string(chart).unwrap().contains("NaN"), "round {round}");
        }
    }
}
