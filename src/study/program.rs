//! The user's own program as a method. It is started from a list of arguments, never through a shell.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Child, Command};
use std::time::{Duration, Instant};

use super::entries::Ending;
use super::judging::{self, Answer, GRACE};
use crate::core::error::{Error, Result};
use crate::core::options::Cancel;
use crate::formats::exports::restate;
use crate::formats::exports::tsplib_writer::{self, Numbers};
use crate::formats::syntax::files;
use crate::runs::key::Key;
use crate::solver::Instance;

/// A program that prints more is stopped, before it fills the disk.
const MOST_OUTPUT: u64 = 256 << 20;

#[derive(Clone)]
pub(super) struct Program {
    arguments: Vec<String>,
    /// Where it runs.
    home: PathBuf,
    time_limit: Option<Duration>,
    /// The study's, if an argument has `{seed}`.
    pub(super) seed: Option<u64>,
    /// Of the arguments, the limit, and the content of each file that an argument names.
    pub(super) identity: Key,
}

impl Program {
    pub(super) fn new(arguments: Vec<String>, home: &Path, seed: u64, time_limit: Option<Duration>) -> Result<Self> {
        if arguments.is_empty() {
            return Err(Error::input("`command` is empty"));
        } else if time_limit.is_none() && arguments.iter().any(|word| word.contains("{time_limit}")) {
            return Err(Error::input("the command has {time_limit}, but no `time_limit` is set"));
        }
        let seconds = time_limit.unwrap_or_default().as_secs_f64().to_string();
        let arguments: Vec<String> = arguments.iter().map(|word| word.replace("{time_limit}", &seconds)).collect();
        let content =
            |word: &String| Some(home.join(word)).filter(|path| path.is_file()).and_then(|path| fs::read(path).ok());
        let contents: Vec<Option<Key>> =
            arguments.iter().map(|word| content(word).map(|bytes| Key::of(&bytes))).collect();
        let identity = Key::of(serde_json::json!([arguments, seconds, contents]).to_string().as_bytes());
        let home = std::path::absolute(home.join(".")).map_err(files::failure(home))?;
        let seed = arguments.iter().any(|word| word.contains("{seed}")).then_some(seed);
        Ok(Self { arguments, home, time_limit, seed, identity })
    }

    /// The streams are files, so that a program may ignore its input, or leave children behind, and block nothing.
    pub(super) fn run(&self, instance: &Instance, seed: u64, cancel: &Cancel) -> Result<Answer> {
        let scratch =
            tempfile::Builder::new().prefix("tourbound-").tempdir().map_err(files::failure(&std::env::temp_dir()))?;
        let [json, tsplib, out, err] =
            ["instance.json", "instance.tsp", "out", "err"].map(|name| scratch.path().join(name));
        let failure = files::failure(scratch.path());
        fs::write(&json, restate::as_json(instance)).map_err(&failure)?;
        if self.arguments.iter().any(|word| word.contains("{tsplib}")) {
            fs::write(&tsplib, tsplib_writer::write(instance, Numbers::Integers)?).map_err(&failure)?;
        }
        let filled = |word: &String| {
            word.replace("{seed}", &seed.to_string())
                .replace("{instance}", &json.to_string_lossy())
                .replace("{tsplib}", &tsplib.to_string_lossy())
        };
        let name = Path::new(&self.arguments[0]);
        let mut command =
            Command::new(if name.components().count() > 1 { self.home.join(name) } else { name.to_owned() });
        command
            .args(self.arguments[1..].iter().map(filled))
            .current_dir(&self.home)
            .stdin(File::open(&json).map_err(&failure)?);
        command.stdout(File::create(&out).map_err(&failure)?).stderr(File::create(&err).map_err(&failure)?);
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);

        let started = Instant::now();
        let mut family = Family(
            command.spawn().map_err(|error| Error::input(format!("cannot start `{}`: {error}", name.display())))?,
        );
        let status = loop {
            if let Some(status) = family.0.try_wait().map_err(&failure)? {
                break status;
            } else if cancel.is_cancelled() || self.time_limit.is_some_and(|limit| started.elapsed() > limit + GRACE) {
                return Ok((Err(Ending::Timeout), String::new()));
            } else if [&out, &err].iter().any(|path| fs::metadata(path).is_ok_and(|file| file.len() > MOST_OUTPUT)) {
                return Ok((Err(Ending::Crashed), format!("it printed more than {} MB", MOST_OUTPUT >> 20)));
            }
            std::thread::sleep((started.elapsed() / 50).clamp(Duration::from_micros(200), Duration::from_millis(20)));
        };
        if status.success() {
            return Ok(judging::read(&files::read(&out)?, instance));
        }
        let complaint = fs::read(&err).map_err(&failure)?;
        let complaint = String::from_utf8_lossy(&complaint);
        let last_words: String = complaint.trim_end().lines().last().unwrap_or_default().chars().take(200).collect();
        Ok((Err(Ending::Crashed), format!("{status}; {last_words}").trim_end_matches([';', ' ']).to_owned()))
    }
}

/// A process and those that it started. They end when this is dropped.
struct Family(Child);

impl Drop for Family {
    fn drop(&mut self) {
        #[cfg(unix)]
        let _ = rustix::process::kill_process_group(
            rustix::process::Pid::from_child(&self.0),
            rustix::process::Signal::KILL,
        );
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}
