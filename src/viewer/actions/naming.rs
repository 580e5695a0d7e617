//! Asking for a file's name, in the system's dialog or in the window's own.

use std::path::{MAIN_SEPARATOR, Path, PathBuf, is_separator};

use crate::viewer::app::App;
use crate::viewer::input::command::{Command, Purpose};
use crate::viewer::input::question::{Answer, Naming, Objection, Question, expanded};
use crate::viewer::launch::Flags;
use crate::viewer::tools::export::FileType;
use crate::{Error, Result, io};

impl App {
    pub fn choose(&mut self, purpose: Purpose, then: Option<Command>) {
        if self.editor().is_some_and(|editor| !self.export.kind.suits(editor)) {
            self.export.kind = FileType::default();
        }
        let path = match (&self.document, purpose) {
            (Some(document), Purpose::Save) if document.is_new => document.sibling(".tsb"),
            (Some(document), Purpose::Save) if document.can_save_in_place() => {
                document.path.clone()
            }
            (Some(document), Purpose::Save) => document.sibling(".json"),
            (Some(document), Purpose::Export) => document.sibling(self.export.kind.ending()),
            (Some(document), _) => document.sibling("").with_file_name(""),
            (None, _) => PathBuf::new(),
        };
        // An export has settings to show first.
        let native = (purpose != Purpose::Export).then(|| self.picker.open(purpose, &path));
        let typed = path.to_string_lossy().into_owned();
        let naming = Naming { purpose, typed, then, native: native.flatten(), objection: None };
        self.question = Some(Question::Name(naming));
    }

    /// Acts on the name that was typed. Returns false if the question stays open.
    pub fn submit(&mut self, naming: &mut Naming) -> bool {
        let path = expanded(&naming.typed);
        if naming.purpose == Purpose::OpenFolder || !(naming.typed.is_empty() || path.is_dir()) {
            let may_replace = naming.objection() == Some(&Objection::Exists);
            return self.take_name(naming, path, may_replace);
        }
        if !naming.typed.is_empty() && !naming.typed.ends_with(is_separator) {
            naming.typed.push(MAIN_SEPARATOR);
        }
        false
    }

    /// Takes the answer of the system's dialog. Returns whether there was one.
    pub fn collect_name(&mut self) -> bool {
        let is_answered = |question: &mut Question| matches!(question, Question::Name(Naming { native: Some(task), .. }) if task.is_finished());
        let Some(Question::Name(mut naming)) = self.question.take_if(is_answered) else {
            return false;
        };
        let is_settled = match naming.native.take().map(|task| task.finish()) {
            // That dialog has asked already before it replaces a file.
            Some(Ok(Answer::Chosen(path))) => self.take_name(&mut naming, path, true),
            Some(Ok(Answer::Cancelled)) => naming.purpose != Purpose::Export,
            _ => {
                self.picker.is_available = false;
                false
            }
        };
        self.question = (!is_settled).then_some(Question::Name(naming));
        true
    }

    /// Queues the command for `given`, or else leaves an objection and returns false.
    fn take_name(&mut self, naming: &mut Naming, given: PathBuf, may_replace: bool) -> bool {
        let path = match (naming.purpose, given.extension()) {
            (Purpose::Save, None) if !given.exists() => given.with_extension("tsb"),
            (Purpose::Export, None) => given.with_extension(self.export.kind.extension()),
            (Purpose::OpenFolder, _) if given.as_os_str().is_empty() => ".".into(),
            _ => given.clone(),
        };
        let is_confirmed = !naming.purpose.is_writing() || (may_replace && path == given);
        let objection = match self.check_name(naming.purpose, &path) {
            Err(error) => Some(Objection::Refused(error.message().with_flags())),
            Ok(()) => (!is_confirmed && path.exists()).then_some(Objection::Exists),
        };
        if let Some(objection) = objection {
            naming.typed = path.to_string_lossy().into_owned();
            naming.objection = Some((naming.typed.clone(), objection));
            return false;
        }
        self.ask(match naming.purpose {
            Purpose::Open | Purpose::OpenFolder => Command::Open(path, Flags::Ignore),
            Purpose::Compare => Command::Compare(path),
            Purpose::Export => Command::Export(path),
            Purpose::Save => Command::SaveAs(path, naming.then.take().map(Box::new)),
        });
        true
    }

    /// Refuses a name that `purpose` cannot use, such as that of a file which was read.
    pub fn check_name(&self, purpose: Purpose, path: &Path) -> Result<()> {
        match purpose {
            Purpose::Save => io::model::check_output(path).map(drop)?,
            Purpose::Export => self.export.kind.named_by(path).map(drop)?,
            _ if path.exists() || io::model::example_name(path).is_some() => return Ok(()),
            _ => return Err(Error::invalid("there is no such file or folder").in_file(path)),
        }
        self.document.iter().try_for_each(|open| open.spare_inputs(path, purpose == Purpose::Save))
    }
}
