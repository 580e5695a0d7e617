//! The README and the walk-through do what they say, and the manual's links lead somewhere.

use std::path::{Path, PathBuf};

use crate::support::Scratch;

fn in_project(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(name)
}

fn text_of(page: &Path) -> String {
    std::fs::read_to_string(page).unwrap_or_else(|error| panic!("{}: {error}", page.display()))
}

/// The arguments of each `trigsurf` command in a page's `sh` blocks.
fn commands(page: &str) -> Vec<Vec<String>> {
    let text = text_of(&in_project(page));
    let blocks = text.split("```").filter_map(|block| block.strip_prefix("sh\n"));
    let lines = blocks.flat_map(str::lines).filter_map(|line| line.strip_prefix("trigsurf "));
    let argument = |word: &str| match word.starts_with("assets/") {
        true => in_project(word).display().to_string(),
        false => word.to_owned(),
    };
    let words =
        |line: &str| line.split_whitespace().take_while(|&w| w != "#").map(argument).collect();
    lines.map(words).collect()
}

/// Runs a page's commands in turn in one folder, and gives the files that they leave.
fn follow(page: &str) -> Vec<String> {
    let scratch = Scratch::new();
    for command in commands(page) {
        match &command.iter().map(String::as_str).collect::<Vec<_>>()[..] {
            #[cfg(target_os = "linux")]
            ["view", arguments @ ..] => {
                crate::viewer::xvfb::Viewer::start(&scratch, arguments, 1).first_scene();
            }
            #[cfg(not(target_os = "linux"))]
            ["view", arguments @ ..] => drop(scratch.json(&["inspect", arguments[0]])),
            arguments => {
                let output = scratch.run(arguments);
                let stderr = String::from_utf8_lossy(&output.stderr);
                assert!(output.status.success(), "{page}: {arguments:?}: {stderr}");
            }
        }
    }
    scratch.names()
}

#[test]
fn the_commands_of_the_readme_run() {
    assert_eq!(follow("README.md"), ["face.glb", "face.png", "face.step", "face.tsb"]);
}

#[test]
fn the_commands_of_the_walk_through_run() {
    let files = follow("docs/walkthrough.md");
    for name in ["pelvis.stl", "pelvis.step", "face.glb", "face.step"] {
        assert!(files.iter().any(|file| file == name), "no {name} among {files:?}");
    }
}

/// The names that GitHub gives a page's headings.
fn anchors(text: &str) -> Vec<String> {
    let titles = text.lines().filter(|line| line.starts_with('#'));
    let kept = |c: &char| c.is_alphanumeric() || " -_".contains(*c);
    let name = |title: &str| title.to_lowercase().chars().filter(kept).collect::<String>();
    titles.map(|title| name(title).trim().replace(' ', "-")).collect()
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let docs = std::fs::read_dir(in_project("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages =
        docs.filter(|path| path.is_file()).chain(["README.md", "CREDITS.md"].map(in_project));
    let (mut broken, mut checked) = (Vec::new(), 0);
    for page in pages {
        let text = text_of(&page);
        let links = text.split("](").skip(1).filter_map(|rest| rest.split(')').next());
        for link in links.filter(|link| !link.contains("://")) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let has_anchor = || anchors(&text_of(&target)).iter().any(|name| name == anchor);
            if !(target.exists() && (anchor.is_empty() || has_anchor())) {
                broken.push(format!("{}: {link}", page.display()));
            }
            checked += 1;
        }
    }
    assert!(broken.is_empty() && checked > 50, "{checked} links: {broken:#?}");
}
