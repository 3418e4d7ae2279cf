//! Finds the benchmark programs and runs them in this process.

use std::path::Path;
use std::time::Duration;
use std::{fs, io};

use boxwood::{Captured, Engine, ErrorKind, Text, Tier};

const PRELUDE: &str = include_str!("../preludes/boxwood.scm");
/// Each set, what it needs after the prelude, and what it needs before the harness.
const SETS: [(&str, &str, &str); 4] = [
    ("compute", "", ""),
    ("gc", "", ""),
    ("libraries", include_str!("../preludes/libraries/boxwood.scm"), ""),
    ("idiomatic", include_str!("../preludes/idiomatic/boxwood.scm"), include_str!("../jobs.scm")),
];
const HARNESS: &str = include_str!("../harness.scm");

pub const TIERS: [Tier; 3] = [Tier::Interpreter, Tier::Native, Tier::Auto];

pub struct Program {
    /// As in `gc/rewiring`.
    pub name: String,
    source: String,
}

impl Program {
    pub fn all() -> Vec<Program> {
        let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/programs");
        let mut programs = Vec::new();
        for (set, imports, adapter) in SETS {
            for entry in fs::read_dir(root.join(set)).unwrap() {
                let path = entry.unwrap().path();
                let name = format!("{set}/{}", path.file_stem().unwrap().display());
                let source =
                    [PRELUDE, imports, &fs::read_to_string(path).unwrap(), adapter, HARNESS].concat();
                programs.push(Program { name, source });
            }
        }
        programs.sort_by(|a, b| a.name.cmp(&b.name));
        programs
    }

    /// The time that the program reports at `scale` times its usual size. Panics if its result is wrong.
    pub fn run(&self, tier: Tier, scale: f64) -> Duration {
        let output = Captured::default();
        let builder = Engine::builder().tier(tier).allow_all().input(io::Cursor::new(scale.to_string()));
        let mut engine = builder.output(output.clone()).build().unwrap();
        let ending =
            engine.run_program::<()>(Text::new(&self.name, &self.source)).map_err(|error| error.kind());
        assert_eq!(ending, Err(ErrorKind::Exit(0)), "{} in {tier:?}: {}", self.name, output.text());
        Duration::from_secs_f64(output.text().trim().parse().unwrap())
    }
}
