//! The commands that help to write a model: `new`, `check`, `schema` and `completions`.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::process::Command;

use serde_json::Value;
use trefftz::Model;

/// The exit status, standard output and standard error.
fn run(folder: &Path, arguments: &str) -> (i32, String, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_trefftz"));
    let output = command.current_dir(folder).args(arguments.split(' ')).output().unwrap();
    let [out, errors] = [output.stdout, output.stderr].map(|own| String::from_utf8(own).unwrap());
    (output.status.code().unwrap(), out, errors)
}

/// A folder with `KIND.toml` for each template, and the kinds.
fn templates() -> (tempfile::TempDir, Vec<String>) {
    let (folder, mut kinds) = (tempfile::tempdir().unwrap(), Vec::new());
    for file in Path::new(env!("CARGO_MANIFEST_DIR")).join("templates").read_dir().unwrap() {
        let kind = file.unwrap().path().file_stem().unwrap().to_str().unwrap().to_owned();
        assert_eq!(run(folder.path(), &format!("new {kind} -o {kind}.toml")).0, 0, "{kind}");
        kinds.push(kind);
    }
    (folder, kinds)
}

#[test]
fn every_template_is_valid_and_solves_without_a_warning() {
    let (folder, kinds) = templates();
    assert!(kinds.contains(&"slab".to_owned()));
    for kind in kinds {
        // A shell that redirects it may choose any code page.
        assert!(std::fs::read(folder.path().join(format!("{kind}.toml"))).unwrap().is_ascii());
        for command in ["check", "solve"] {
            let (status, _, errors) = run(folder.path(), &format!("{command} {kind}.toml"));
            assert_eq!((status, errors.as_str()), (0, ""), "{command} {kind}");
        }
    }
}

#[test]
fn new_prints_or_writes_the_same_model_and_overwrites_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let (status, printed, errors) = run(folder.path(), "new slab");
    assert_eq!((status, errors.as_str(), folder.path().read_dir().unwrap().count()), (0, "", 0));
    assert_eq!(run(folder.path(), "new slab -o m.toml"), (0, String::new(), String::new()));
    for (arguments, words) in [
        ("new plate -o m.toml", "exists already"),
        ("new slap", "slab"),
        ("new", "slab"),
        ("new slab -o m.json", ".toml"),
    ] {
        let (status, out, errors) = run(folder.path(), arguments);
        assert!(status == 2 && out.is_empty() && errors.contains(words), "{arguments}: {errors}");
    }
    assert_eq!(std::fs::read_to_string(folder.path().join("m.toml")).unwrap(), printed);
}

#[test]
fn check_refuses_what_solve_does_in_the_same_words() {
    let folder = templates().0;
    for (arguments, words) in [
        ("slab.toml --set solver.ordre=4", "did you mean `order`"),
        ("slab.toml --set t=-1", "positive"),
        ("slab.toml --set span=0.1", "crosses"),
        ("slab.toml --set supports.0.on={x=-1}", "matches nothing"),
        ("slab.toml --set probes.0.at=[2,6]", "outside"),
        ("slab.toml --set cuts.0.column=B3", "unknown column"),
        ("slab.toml --set combinations.uls.wind=1", "unknown load case"),
        ("slab.toml --set loads.1.value=1e300", "too large"),
        ("plate.toml --set supports.0.type=symmetry", "mechanism"),
        ("plane.toml --set probes.0.at=[1,1]", "outside"),
        ("plane.toml --set supports.1.on={x=0}", "mechanism"),
        ("crack.toml --set loads.0.value.0=1/(y-150)", "not a finite number"),
        ("contact.toml --set contacts.0.on=rim", "unknown"),
        ("folded.toml --set mesh.panels.0.corners.0.2=1", "warped"),
        ("fibres.toml --set fraction=0.9", "do not fit"),
        ("solid.toml --set probes.0.at=[0,0,101]", "outside"),
        ("solid.toml --set supports.0.on=left", "mechanism"),
        ("solid.toml --set loads.0.on=roof", "unknown"),
        ("heat.toml --set loads.0.value=-1", "negative"),
        ("heat.toml --set loads.0.ambient=time", "static"),
        ("heat.toml --set probes.0.at=[1,1]", "outside"),
        ("inverse.toml --set measurements.0.at=[1,1]", "outside"),
        ("surface-crack.toml --set cracks.0.angles=[270]", "outside"),
        ("surface-crack.toml --set loads.0.on=crack", "is a pressure"),
        ("particles.toml --set materials.sic.nu=0.6", "Poisson"),
    ] {
        let [checked, solved] =
            ["check", "solve"].map(|command| run(folder.path(), &format!("{command} {arguments}")));
        assert_eq!(checked, solved, "{arguments}");
        assert!(checked.0 == 2 && checked.2.contains(words), "{arguments}: {checked:?}");
    }
}

#[test]
fn check_gives_its_verdict_as_json() {
    let folder = tempfile::tempdir().unwrap();
    let template = run(folder.path(), "new plate").1;
    let line = template.lines().position(|line| line == "nu = 0.3").unwrap() + 1;
    let verdict = |text: &str| {
        std::fs::write(folder.path().join("m.toml"), text).unwrap();
        let (status, out, _) = run(folder.path(), "check m.toml --json");
        (status, serde_json::from_str::<Value>(&out).unwrap())
    };
    let expected = serde_json::json!({ "format": 1, "valid": true, "warnings": [], "error": null });
    assert_eq!(verdict(&template), (0, expected));
    let (status, found) = verdict(&template.replace("nu = 0.3", "nu = 3"));
    assert_eq!((status, &found["valid"]), (2, &false.into()));
    assert_eq!(
        (&found["error"]["file"], &found["error"]["line"]),
        (&"m.toml".into(), &line.into())
    );
}

/// For each table and choice of the schema: models, each with a setting that puts an unknown word there.
const PLACES: &[(&str, &str, &str)] = &[
    ("model", "slab", "unknown.key=1"),
    ("physics", "slab", "physics=?"),
    ("analysis", "slab", "analysis.?=1"),
    ("analysis_type", "slab", "analysis.type=?"),
    ("boundary", "fibres", "analysis.boundary=?"),
    ("solver", "slab", "solver.?=1"),
    ("element", "slab", "solver.element=?"),
    ("element", "solid", "solver.element=?"),
    ("mesh", "slab", "mesh.?=1"),
    ("grid", "plate", "mesh.grid.?=1"),
    ("shape", "plate", "mesh.grid.shape=?"),
    ("panel", "folded", "mesh.panels.0.?=1"),
    ("layers", "plan", "mesh.layers.?=1"),
    ("drawn_columns", "plan", "mesh.columns.?=1"),
    ("circle", "slab", "mesh.openings.0.?=1"),
    ("material", "slab", "materials.concrete.?=1"),
    ("section", "slab", "sections.0.?=1"),
    ("spread", "piezo", "sections.0.poling.?=1"),
    ("line", "slab", "supports.0.on.?=1"),
    ("column", "slab", "columns.0.?=1"),
    ("far_end", "slab", "columns.0.far_end=?"),
    ("drop", "slab", "columns.0.drop.?=1"),
    ("decimal", "slab", "probes.0={ file = 'list.csv', decimal = '?' }"),
    ("unit", "slab", "probes.0={ file = 'list.csv', convert_to = '?' }"),
    ("inclusion", "fibres", "inclusions.0.?=1"),
    ("support", "slab", "supports.0.?=1"),
    ("support_type", "slab", "supports.0.type=?"),
    ("fix", "slab", "supports.0.fix.?=1"),
    ("fix", "folded", "supports.0.fix.?=1"),
    ("fix", "piezo", "supports.on=left;supports.fix.?=1"),
    ("fix", "heat", "supports.on=outline;supports.fix.?=1"),
    ("spring", "slab", "supports.0.spring.?=1"),
    ("spring", "folded", "supports.0.spring.?=1"),
    ("spring", "piezo", "supports.on=left;supports.spring.?=1"),
    ("load", "slab", "loads.0.?=1"),
    ("load_type", "slab", "loads.0.type=?"),
    ("probe", "slab", "probes.0.?=1"),
    ("measurement", "inverse", "measurements.0.?=1"),
    ("measurement", "piezo", "measurements.?=1"),
    ("noises", "inverse", "analysis.noise={ unknown = 1 }"),
    ("noises", "piezo", "measurements.at=[0,0];measurements.ux=0;measurements.noise.?=1"),
    ("equation", "inverse", "analysis.equation.?=1"),
    ("method", "inverse", "analysis.method=?"),
    ("rule", "inverse", "analysis.parameter=?"),
    ("find", "inverse", "analysis.find=?"),
    ("cut", "slab", "cuts.0.?=1"),
    ("crack", "crack", "cracks.0.?=1"),
    ("crack", "surface-crack", "cracks.0.?=1"),
    ("contact", "contact", "contacts.0.?=1"),
    ("segment", "contact", "contacts.0.rigid.?=1"),
];

/// The reader lists its choices when it meets an unknown word.
#[test]
fn the_schema_has_the_keys_and_words_of_the_reader() {
    let folder = templates().0;
    let disc = "0 SECTION 2 ENTITIES 0 CIRCLE 8 slab 10 0 20 0 40 5 0 ENDSEC 0 EOF ";
    for (name, content) in [
        ("list.csv", "x,y\n1,1"),
        ("plan.dxf", &disc.replace(' ', "\n")),
        ("plan.toml", "physics = 'kirchhoff'\nmesh.file = 'plan.dxf'"),
    ] {
        std::fs::write(folder.path().join(name), content).unwrap();
    }
    let mut of_reader: BTreeMap<&str, BTreeSet<String>> = BTreeMap::new();
    for (name, kind, settings) in PLACES {
        let settings: Vec<_> = settings.split(';').filter_map(|own| own.split_once('=')).collect();
        let read = Model::read_with(folder.path().join(format!("{kind}.toml")), &settings);
        let report = read.unwrap_err().to_string();
        let choices = report.split_once("the choices are").expect(&report).1;
        assert!(!choices.contains('…'), "{report}");
        let words = choices.split('`').skip(1).step_by(2).map(str::to_owned);
        of_reader.entry(name).or_default().extend(words);
    }
    let text = run(folder.path(), "schema").1;
    let schema: Value = serde_json::from_str(&text).unwrap();
    let definitions = schema["definitions"].as_object().unwrap();
    let mut of_schema = BTreeMap::new();
    for (name, own) in
        definitions.iter().map(|own| (own.0.as_str(), own.1)).chain([("model", &schema)])
    {
        if let Some(keys) = own["properties"].as_object() {
            assert!(keys.values().all(|key| key["description"].is_string()), "{name}");
            of_schema.insert(name, keys.keys().cloned().collect::<BTreeSet<_>>());
        } else if let Some(words) = own["enum"].as_array() {
            of_schema
                .insert(name, words.iter().map(|word| word.as_str().unwrap().into()).collect());
        }
    }
    assert!(of_schema.keys().eq(of_reader.keys()), "{:?}", of_schema.keys());
    of_schema.iter().for_each(|(name, words)| assert_eq!(*words, of_reader[name], "{name}"));
    assert_eq!(
        text.matches("\"properties\"").count() + text.matches("\"enum\"").count(),
        of_schema.len()
    );
    for reference in text.split("#/definitions/").skip(1) {
        assert!(definitions.contains_key(reference.split('"').next().unwrap()), "{reference:.20}");
    }
}

#[test]
fn completions_know_the_commands_and_options() {
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        let (status, script, _) = run(Path::new("."), &format!("completions {shell}"));
        assert!(status == 0 && script.contains("check") && script.contains("threads"), "{shell}");
    }
}
