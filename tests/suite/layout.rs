//! The rules of `docs/architecture.md` that the compiler does not see.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

/// From the bottom up.
const FLOORS: &str = "core engine tsp vrp problems solver formats verify certify plot generate runs study cli";

/// The text of each module, by its path from the root: `core/costs`.
type Sources = BTreeMap<PathBuf, String>;
type Imports = BTreeMap<PathBuf, BTreeSet<PathBuf>>;

fn sources(root: &str, extension: &str) -> Sources {
    let (mut found, mut open) = (Sources::new(), vec![PathBuf::from(root)]);
    while let Some(path) = open.pop() {
        if path.is_dir() {
            open.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
        } else if path.extension().is_some_and(|it| it == extension) {
            let mut module = path.strip_prefix(root).unwrap().with_extension("");
            if ["mod", "lib", "main"].iter().any(|name| module.ends_with(name)) && path != Path::new("src/main.rs") {
                module.pop();
            }
            found.insert(module, std::fs::read_to_string(path).unwrap());
        }
    }
    assert!(found.len() > 1, "{root} has no code");
    found
}

/// The words and signs of a Rust module, without comments, strings and unit tests.
fn tokens<'a>(module: &Path, text: &'a str) -> Vec<&'a str> {
    let is_test = module.to_string_lossy().ends_with("tests");
    let (mut rest, mut tokens) = (if is_test { "" } else { text.split("\nmod tests {").next().unwrap() }, Vec::new());
    while let Some(first) = rest.chars().next() {
        let past = |end: &str| rest.find(end).map_or(rest.len(), |at| at + end.len());
        let mut is_escaped = false;
        let closes = |sign| {
            !std::mem::replace(&mut is_escaped, false) && {
                is_escaped = sign == '\\';
                sign == '"'
            }
        };
        let length = match first {
            '/' if rest.starts_with("//") => past("\n"),
            'r' if rest.starts_with("r#\"") => past("\"#"),
            '"' => rest[1..].find(closes).unwrap() + 2,
            _ if ["::", "'\"", "\\\""].iter().any(|pair| rest.starts_with(pair)) => 2,
            _ => rest
                .find(|sign: char| !sign.is_alphanumeric() && sign != '_')
                .unwrap_or(rest.len())
                .max(first.len_utf8()),
        };
        tokens.extend((!first.is_whitespace() && !rest.starts_with("//")).then_some(&rest[..length]));
        rest = &rest[length..];
    }
    tokens
}

/// Collects where a path or a `use` tree leads from `at`, and returns the tokens after it.
fn follow<'a>(mut at: PathBuf, tokens: &'a [&'a str], ends: &mut Vec<PathBuf>) -> &'a [&'a str] {
    match tokens[0] {
        "{" => {
            let mut rest = tokens;
            while rest[0] != "}" {
                rest = if rest[0] == "as" {
                    &rest[2..]
                } else if rest[1] == "}" {
                    &rest[1..]
                } else {
                    follow(at.clone(), &rest[1..], ends)
                };
            }
            return &rest[1..];
        }
        "crate" => at.clear(),
        "super" => _ = at.pop(),
        "self" => {}
        name => at.push(name),
    }
    if tokens.get(1) == Some(&"::") {
        return follow(at, &tokens[2..], ends);
    }
    ends.push(at);
    &tokens[1..]
}

fn rust_imports(sources: &Sources) -> Imports {
    let of = |(module, text): (&PathBuf, &String)| {
        let (tokens, mut ends) = (tokens(module, text), Vec::new());
        let mut rest = &tokens[..];
        while !rest.is_empty() {
            rest = match rest {
                ["pub", "(", "in", _, after @ ..] | ["::", _, after @ ..] => after,
                [_, "::", ..] => follow(module.clone(), rest, &mut ends),
                _ => &rest[1..],
            };
        }
        // A path that starts with a type or another crate ends up in the module itself.
        let owners = ends.iter().filter_map(|end| end.ancestors().find(|path| sources.contains_key(*path)));
        (module.clone(), owners.filter(|owner| owner != module).map(Path::to_owned).collect())
    };
    sources.iter().map(of).collect()
}

fn python_imports(sources: &Sources) -> Imports {
    let of = |text: &str| {
        let imports = text.lines().filter_map(|line| line.trim().strip_prefix("from .")?.split_once(" import "));
        imports
            .flat_map(|(from, names)| if from.is_empty() { names } else { from }.split(", "))
            .map(PathBuf::from)
            .collect()
    };
    sources.iter().map(|(module, text)| (module.clone(), of(text))).collect()
}

/// The modules that lie on a circle, or between two.
fn circles(mut imports: Imports) -> Imports {
    loop {
        let before = imports.clone();
        imports.values_mut().for_each(|used| used.retain(|module| before.contains_key(module)));
        imports.retain(|module, used| !used.is_empty() && before.values().any(|used| used.contains(module)));
        if imports == before {
            return imports;
        }
    }
}

fn part(module: &Path, depth: usize) -> &str {
    module.iter().nth(depth).map_or("", |name| name.to_str().unwrap())
}

/// The crate's root and the bindings stand on top.
fn floor(module: &Path) -> usize {
    FLOORS.split(' ').position(|name| name == part(module, 0)).unwrap_or(usize::MAX)
}

fn forbid(is_barred: impl Fn(&Path, &Path) -> bool) {
    let imports = rust_imports(&sources("src", "rs"));
    let pairs = imports.iter().flat_map(|(module, used)| used.iter().map(move |used| (module, used)));
    let barred: Vec<_> = pairs.filter(|(module, used)| is_barred(module, used)).collect();
    assert!(barred.is_empty(), "{barred:?}");
}

#[test]
fn folders_import_only_downwards() {
    forbid(|module, used| floor(module) < floor(used) || (floor(module) == usize::MAX && !part(module, 1).is_empty()));
}

#[test]
fn the_verifier_shares_no_code_with_the_solvers() {
    forbid(|module, used| part(module, 0) == "verify" && !["core", "solver", "verify"].contains(&part(used, 0)));
}

/// Clippy refuses the verifier's operators and casts. These are the other ways in which an integer can wrap or saturate.
#[test]
fn the_verifier_computes_only_through_its_exact_arithmetic() {
    const PREFIXES: [&str; 6] = ["saturating_", "wrapping_", "overflowing_", "unchecked_", "unbounded_", "checked_sh"];
    const NAMES: &str = "sum product abs pow neg shl shr div_euclid rem_euclid next_multiple_of next_power_of_two \
        cast_signed cast_unsigned to_int_unchecked Wrapping Saturating";
    let is_barred = |word: &&str| {
        PREFIXES.iter().any(|prefix| word.starts_with(prefix)) || NAMES.split(' ').any(|name| name == *word)
    };
    for (module, text) in sources("src/verify", "rs").iter().filter(|(module, _)| !module.ends_with("arithmetic")) {
        assert_eq!(tokens(module, text).into_iter().find(is_barred), None, "{module:?}");
        let has_shift = |line: &&str| [" << ", " >> ", " <<= ", " >>= "].iter().any(|shift| line.contains(shift));
        assert_eq!(text.lines().filter(has_shift).find(|line| !line.contains("const ")), None, "{module:?}");
    }
}

#[test]
fn a_problem_imports_only_the_sibling_that_it_is_posed_as() {
    let is_problem = |it: &Path| part(it, 0) == "problems" && Path::new("src/problems").join(part(it, 1)).is_dir();
    forbid(|module, used| {
        let pair = (part(module, 1), part(used, 1));
        let is_allowed = pair.0 == pair.1 || matches!(pair, ("trips", "cvrp") | ("latency", "collector"));
        is_problem(module) && is_problem(used) && !is_allowed
    });
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    assert_eq!(circles(python_imports(&sources("python/tourbound", "py"))), Imports::new());
    let mut benches = sources("benches/targets", "rs");
    benches.insert("data".into(), String::new()); // Its file is the tests'.
    assert_eq!(circles(rust_imports(&benches)), Imports::new());
    assert_eq!(circles(rust_imports(&sources("src", "rs"))), Imports::new());
}

#[test]
fn a_circle_is_found_through_each_kind_of_import() {
    let count = |last: &str| {
        let files = [("a", "mod b; fn f() { b::g() }"), ("a/b", "use crate::{c::{self as d, E}, x};"), ("c", last)];
        circles(rust_imports(&files.map(|(module, text)| (module.into(), text.into())).into())).len()
    };
    assert_eq!(count("fn h() { super::a::f() }"), 3);
    assert_eq!(count("use crate::a::b::*;"), 2);
    assert_eq!(count("// crate::a\nconst S: &str = \"\\\" crate::a\";\nmod tests { use crate::a; }"), 0);
    let files = [("a", "from .b import B"), ("b", "if TYPE_CHECKING:\n    from . import a")];
    assert_eq!(circles(python_imports(&files.map(|(module, text)| (module.into(), text.into())).into())).len(), 2);
}

#[test]
fn no_path_climbs_two_levels() {
    for (module, text) in sources("src", "rs") {
        assert!(!text.contains("super::super"), "{module:?}");
    }
}

#[test]
fn nothing_below_the_solver_names_every_problem() {
    for (module, text) in sources("src", "rs").iter().filter(|(module, _)| floor(module) < floor("solver".as_ref())) {
        assert!(!tokens(module, text).iter().any(|word| ["Instance", "Problem"].contains(word)), "{module:?}");
    }
}
