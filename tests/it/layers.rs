//! Imports run one way: each group of modules in `lib.rs` imports only from the groups above it.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

/// The group of each module, counted from the top.
fn groups(lib: &str) -> HashMap<&str, usize> {
    let lines =
        lib.split("\n\n").zip(0..).flat_map(|(group, k)| group.lines().map(move |l| (l, k)));
    let name =
        |line| str::strip_prefix(str::trim_start_matches(line, "pub "), "mod ")?.strip_suffix(';');
    lines.filter_map(|(line, group)| Some((name(line)?, group))).collect()
}

/// The first name of each path that starts with `prefix`, outside comments and tests.
fn imports(source: &str, prefix: &str) -> Vec<String> {
    let code = source.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let code: String = code.lines().map(|line| line.split("//").next().unwrap()).collect();
    let first_name =
        |path: &str| path.trim().chars().take_while(|c| c.is_alphanumeric() || *c == '_').collect();
    let paths = code.split(prefix).skip(1).flat_map(|rest| match rest.strip_prefix('{') {
        Some(list) => list.split(';').next().unwrap().split(',').collect(),
        None => vec![rest],
    });
    paths.map(first_name).collect()
}

fn sources(path: PathBuf) -> Vec<PathBuf> {
    match std::fs::read_dir(&path) {
        Ok(entries) => entries.flat_map(|entry| sources(entry.unwrap().path())).collect(),
        Err(_) => {
            Vec::from_iter(Some(path).filter(|path| path.is_file() && !path.ends_with("tests.rs")))
        }
    }
}

/// Checks the modules that the file `index` declares in `folder`. Paths to them start with one
/// of `prefixes`. Returns the number of imports among them.
#[track_caller]
fn check(folder: &str, index: &str, prefixes: &[&str]) -> usize {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join(folder);
    let index = std::fs::read_to_string(root.join(index)).unwrap();
    let (groups, mut faults, mut checked) = (groups(&index), Vec::new(), 0);
    for (&module, &own) in &groups {
        for file in
            [root.join(module), root.join(format!("{module}.rs"))].into_iter().flat_map(sources)
        {
            let source = std::fs::read_to_string(&file).unwrap();
            for name in prefixes.iter().flat_map(|prefix| imports(&source, prefix)) {
                let Some(&group) = groups.get(name.as_str()).filter(|_| name != module) else {
                    continue;
                };
                checked += 1;
                faults.extend((group >= own).then(|| format!("{} imports {name}", file.display())));
            }
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
    checked
}

#[test]
fn no_module_imports_from_its_own_group_or_one_below() {
    assert!(check("src", "lib.rs", &["crate::"]) > 100);
}

#[test]
fn nor_does_one_of_the_viewer_or_the_renderer() {
    assert!(check("src/viewer", "mod.rs", &["super::", "crate::viewer::"]) > 100);
    assert!(check("src/viewer/ui", "mod.rs", &["super::"]) > 20);
    assert!(check("src/render", "mod.rs", &["super::", "crate::render::"]) > 40);
}

#[test]
fn nor_does_a_file_of_the_fitter() {
    assert!(check("src/fit", "mod.rs", &["super::", "crate::fit::"]) > 50);
    for folder in ["distance", "height", "quad/layout", "target", "triangle"] {
        assert!(check(&format!("src/fit/{folder}"), "mod.rs", &["super::"]) > 2);
    }
}
