//! The libraries of the languages, whose definitions are otherwise expanded only when a program uses them.

use boxwood_frontend::expand::Expander;
use boxwood_frontend::ir::Tables;

#[test]
fn every_definition_expands() {
    let (mut expander, mut tables) =
        (Expander::new(&boxwood_runtime::LIBRARIES, Vec::new()), Tables::default());
    let families = boxwood_languages::ALL.families();
    expander.set_languages(families.clone());
    let mut count = 0;
    for library in families.0.iter().flat_map(|family| family.libraries()) {
        for definition in str::from_utf8(library.text).unwrap().split("(define ").skip(1) {
            let name = definition.trim_start_matches('(').split([' ', ')', '\n']).next().unwrap();
            match expander.built_in_reference(&mut tables, library.name, name) {
                Ok(_) => count += 1,
                Err(error) => assert!(error.message.contains("has no variable"), "{name}: {}", error.message),
            }
        }
    }
    assert!(count > 50);
}
