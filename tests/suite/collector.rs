//! What the collector promotes, frees and shows.

use std::process::Command;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use boxwood::{Collector, Engine, HeapStatistics};

use crate::command::{Folder, TIERS, run};

const COLLECTORS: [Collector; 2] = [Collector::Throughput, Collector::Incremental];

/// What the heap has done in the second of two runs of `(work)`, once all of its code has been compiled.
fn second_run(collector: Collector, definitions: &str) -> [HeapStatistics; 2] {
    let mut engine = Engine::builder().collector(collector).build().unwrap();
    engine.evaluate::<()>(definitions.to_owned()).unwrap();
    [(); 2].map(|()| {
        engine.call::<()>("work", ()).unwrap();
        engine.statistics().heap
    })
}

#[test]
fn short_lived_objects_of_any_type_stay_young() {
    let works = [
        "(set-cdr! tail (list i)) (set! tail (cdr tail))",
        "(when (= (modulo i 16) 0) (write i (open-output-string)))",
        "(set! tail (list (hash-by-identity (vector i))))",
    ];
    for (collector, work) in COLLECTORS.into_iter().flat_map(|collector| works.map(|work| (collector, work)))
    {
        let [before, after] = second_run(
            collector,
            &format!(
                "(import (srfi 69)) (define tail (list 0))
                 (define (work) (do ((i 0 (+ i 1))) ((= i 4000000)) {work}))"
            ),
        );
        let allocated = after.allocated_bytes - before.allocated_bytes;
        assert!(after.minor_collections > before.minor_collections + 3, "{work}: {after:?}");
        assert!(
            after.promoted_bytes - before.promoted_bytes < allocated / 20,
            "{work}: {before:?} {after:?}"
        );
        assert!(after.major_collections <= before.major_collections + 1, "{work}: {before:?} {after:?}");
    }
}

#[test]
fn a_heap_that_shrinks_by_itself_releases_memory_and_keeps_its_young_objects() {
    static RELEASES: AtomicUsize = AtomicUsize::new(0);
    for collector in COLLECTORS {
        let builder = Engine::builder().collector(collector).heap_history(true);
        let mut engine = builder.on_heap_shrinking(|| _ = RELEASES.fetch_add(1, Relaxed)).build().unwrap();
        let setup = "(define big (make-vector 3000 #f))
                     (do ((i 0 (+ i 1))) ((= i 3000)) (vector-set! big i (make-list 600 i)))
                     (set! big #f)
                     (define (build n) (if (= n 0) '() (cons n (build (- n 1)))))
                     (define (churn) (do ((i 0 (+ i 1)) (sum 0 (+ sum (apply + (build 100))))) ((= i 50000) sum)))";
        engine.evaluate::<()>(setup).unwrap();
        RELEASES.store(0, Relaxed);
        let has_shrunk = (0..100).any(|_| {
            assert_eq!(engine.call::<i64>("churn", ()).unwrap(), 5050 * 50000);
            RELEASES.load(Relaxed) > 0
        });
        let (heap, history) = (engine.statistics().heap, engine.heap_history());
        assert!(has_shrunk && heap.peak_bytes > 40 << 20, "{heap:?}");
        assert!(
            history.len() as u64 > heap.minor_collections / 2 && history.last().unwrap().after.old < 16 << 20
        );
    }
}

#[test]
fn racket_has_weak_hashes_and_keeps_nothing_that_it_has_walked() {
    for tier in TIERS {
        for options in [&["--tier", tier][..], &["--tier", tier, "--gc-stress"]] {
            assert_eq!(run(options, include_str!("collector.rkt")).success(), include_str!("collector.out"));
        }
    }
}

#[cfg(unix)]
#[test]
fn a_program_that_runs_out_of_descriptors_collects_and_tries_again() {
    let folder = Folder::new();
    folder
        .write("opens.scm", "(do ((i 0 (+ i 1))) ((= i 3000) (display i)) (open-input-file \"opens.scm\"))");
    for tier in ["interpreter", "native", "auto"] {
        let mut shell = Command::new("sh");
        shell.args([
            "-c",
            "ulimit -n 24 && exec \"$@\"",
            "sh",
            env!("CARGO_BIN_EXE_boxwood"),
            "--tier",
            tier,
        ]);
        let output = shell.arg("opens.scm").current_dir(folder.path("")).output().unwrap();
        assert_eq!(output.stdout, b"3000", "{output:?}");
    }
}

#[test]
fn the_heap_chart_has_both_generations_and_the_pauses() {
    let folder = Folder::new();
    let program =
        "(define kept (make-list 1000000 0)) (collect-garbage) (make-list 1000000 0) (collect-garbage)";
    folder.run(&mut folder.program(&["--heap-chart", "out.svg"], program)).success();
    let chart = folder.read("out.svg");
    assert!(
        ["young", "old", "pause (ms)"].iter().all(|label| chart.contains(&format!("\n{label}\n"))),
        "{chart}"
    );
    assert_eq!(chart.matches("<polygon").count(), 2);
    assert!(chart.matches("stroke=\"#D95F02\"").count() >= 2, "{chart}");
}

#[test]
fn the_census_counts_records_by_their_type() {
    let mut engine = Engine::new().unwrap();
    let setup = "(define-record-type point (make-point x) point? (x point-x))
                 (define points (map make-point (make-list 500 0)))
                 (make-point 'garbage) #f";
    engine.evaluate::<()>(setup).unwrap();
    let census = engine.heap_census().unwrap();
    assert_eq!(census.iter().find(|population| population.name == "point").unwrap().objects, 500);
    assert!(census.is_sorted_by(|one, next| one.bytes >= next.bytes));
}

#[test]
fn stats_give_the_peak() {
    for tier in TIERS {
        let report = run(
            &["--tier", tier, "--stats"],
            "(define big (make-vector 3000000 0)) (set! big #f) (collect-garbage)",
        )
        .errors;
        let peak = report.lines().find_map(|line| line.strip_prefix("peak bytes in use: ")).unwrap();
        assert!(peak.parse::<u64>().unwrap() >= 24_000_000, "{report}");
    }
}
