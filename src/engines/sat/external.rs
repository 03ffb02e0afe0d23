//! Runs any DIMACS solver as a child process.

use super::encode::Encoding;
use super::{Answer, dimacs};
use crate::engines::{Attempt, Budget, Evidence, Solver, WORK_PER_SECOND};
use crate::error::{Error, Result, ensure};
use crate::system::System;
use std::fs::File;
use std::io::{BufWriter, Write};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

/// Starting a process is slow, so no attempt gets less.
const SHORTEST_RUN: Duration = Duration::from_millis(200);
const MAX_OUTPUT_BYTES: u64 = 256 << 20;

/// A command that takes the formula's path as its last argument and answers on stdout.
pub struct External {
    words: Vec<String>,
}

impl External {
    pub fn new(command: &str) -> Result<External> {
        let words = shlex::split(command).filter(|words| !words.is_empty());
        words.map(|words| External { words }).ok_or_else(|| {
            Error::Input(format!("--solver {command:?} is empty or has an unclosed quote"))
        })
    }

    fn run(&self, encoding: &Encoding, budget: &mut Budget) -> Result<Answer> {
        let folder =
            tempfile::tempdir().map_err(Error::io("create a folder in", &std::env::temp_dir()))?;
        let [formula, output, errors] =
            ["formula.cnf", "stdout", "stderr"].map(|name| folder.path().join(name));
        let create = |path| File::create(path).map_err(Error::io("create", folder.path()));
        let mut file = BufWriter::new(create(&formula)?);
        encoding
            .cnf
            .write_dimacs(&mut file)
            .and_then(|()| file.flush())
            .map_err(Error::io("write", &formula))?;
        let mut command = Command::new(&self.words[0]);
        command
            .args(&self.words[1..])
            .arg(&formula)
            .stdin(Stdio::null())
            .stdout(create(&output)?)
            .stderr(create(&errors)?);
        let mut running = Running::start(command)
            .map_err(|cause| Error::Solver(format!("cannot be started: {cause}")))?;
        let (started, allowed) = (
            Instant::now(),
            SHORTEST_RUN.max(Duration::from_secs_f64(budget.left() as f64 / WORK_PER_SECOND)),
        );
        let status = loop {
            let status = running.solver.try_wait()?;
            let printed = [&output, &errors]
                .iter()
                .filter_map(|path| path.metadata().ok())
                .map(|file| file.len())
                .sum::<u64>();
            ensure!(
                printed <= MAX_OUTPUT_BYTES,
                Solver,
                "printed over {} MB",
                MAX_OUTPUT_BYTES >> 20
            );
            if status.is_some() || started.elapsed() > allowed || budget.stop.is_requested() {
                break status;
            }
            std::thread::sleep(Duration::from_millis(2));
        };
        budget.spend((started.elapsed().as_secs_f64() * WORK_PER_SECOND) as u64);
        let Some(status) = status else { return Ok(Answer::Unknown) };
        let read =
            |path| std::fs::read(path).map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        let last_error =
            read(&errors)?.lines().last().map(|line| format!(": {line:?}")).unwrap_or_default();
        ensure!(
            matches!(status.code(), Some(0 | 10 | 20)),
            Solver,
            "failed with {status}{last_error}"
        );
        let answer = dimacs::parse_answer(&read(&output)?)?;
        let agrees = matches!(
            (status.code(), &answer),
            (Some(0), _) | (Some(10), Answer::Satisfiable(_)) | (Some(20), Answer::Unsatisfiable)
        );
        ensure!(agrees, Solver, "its answer contradicts its {status}");
        Ok(answer)
    }
}

impl Solver for External {
    fn name(&self) -> &'static str {
        "external"
    }

    fn can_refute(&self) -> bool {
        true
    }

    fn check_limits(&self, system: &System) -> Result<()> {
        Encoding::check_limits(system)
    }

    fn solve(&self, system: &System, _seed: u64, budget: &mut Budget) -> Result<Attempt> {
        let encoding = Encoding::new(system, true)?;
        let reason =
            format!("{:?} found its formula unsatisfiable (no proof was checked)", self.words[0]);
        let attempt = self.run(&encoding, budget).and_then(|answer| {
            answer.into_attempt(&encoding, system, Evidence::SolverWord, &reason)
        });
        attempt.map_err(|error| match error {
            Error::Solver(cause) => Error::Solver(format!("solver {:?}: {cause}", self.words[0])),
            other => other,
        })
    }
}

/// A solver that ends, with all its descendants, when this is dropped or this process dies.
struct Running {
    solver: Child,
    guard: Option<Child>,
}

impl Running {
    /// The guard leads the solver's process group and kills the group once its stdin closes,
    /// which happens even if this process is killed outright.
    #[cfg(unix)]
    fn start(mut command: Command) -> std::io::Result<Running> {
        use std::os::unix::process::CommandExt;
        let mut guard = Command::new("/bin/sh");
        guard.args(["-c", "read line; kill -s KILL 0"]).process_group(0);
        let mut guard =
            guard.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn()?;
        match command.process_group(guard.id() as i32).spawn() {
            Ok(solver) => Ok(Running { solver, guard: Some(guard) }),
            Err(error) => guard.wait().and(Err(error)),
        }
    }

    #[cfg(not(unix))]
    fn start(mut command: Command) -> std::io::Result<Running> {
        Ok(Running { solver: command.spawn()?, guard: None })
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        // Waiting closes the guard's stdin. Errors here only mean that the child is gone already.
        _ = self.guard.as_mut().map(Child::wait);
        _ = self.solver.kill();
        _ = self.solver.wait();
    }
}
