//! Random programs. A shape is written as Esterel, and what the static checks refuse is mended: an instantaneous loop
//! gets a pause, and an ill-formed jump becomes one.

mod checks;
mod datapath;
mod expansions;
mod memories;
mod scope;
mod shapes;
mod statements;

use std::collections::{BTreeMap, BTreeSet};

pub use self::checks::without_checks;
use self::scope::{Scope, TYPES, one_of};
use self::shapes::Shape;
pub use self::shapes::{Design, Flavor, designs};
use crate::base::source::{Code, Diagnostics, Problems, Sources};
use crate::language::kernel::Program;
use crate::pipeline::{self, Loaded};

/// The functions after `Bump` say in Esterel v5 what a cast, `concat` and the table do.
const DATA_UNIT: &str = "data D:
function Mix(a : signed<[5]>, b : integer) : unsigned<[8]> = a * 3 + (b >> 1);
procedure Bump(x : signed<[12]>)(by : integer) do if by > x then x := x + by else x := x - 1 end end procedure;
type Byte = unsigned<[8]>;
function AsByte(x : Byte) : Byte = x, AsSigned(x : signed<[5]>) : signed<[5]> = x;
function Join(a : unsigned<[5]>, b : Byte) : unsigned<[13]> = a * 256 + b;
constant Primes = {2, -3, 5} : signed<[4]>[3];
function Prime(i : Byte) : signed<[4]> = if i = 0 then 2 else if i = 1 then -3 else if i = 2 then 5 else 0;
end data\n";

/// Stands before a loop or a jump, with its number, so that an error can be traced to it.
const SITE: &str = "%{site ";

pub struct Sample {
    pub text: String,
    pub program: Program,
}

pub fn load(text: &str) -> Result<Program, (Problems, Sources)> {
    let (mut sources, mut problems) = (Sources::default(), Problems::default());
    sources.add("random.strl", text.as_bytes()).expect("the text is short");
    match pipeline::load(&mut sources, None, &[], &|_| None, &mut problems) {
        Some(Loaded::Program(program)) => Ok(program),
        _ => Err((problems, sources)),
    }
}

/// What the writings of one design share.
#[derive(Default)]
struct Repairs {
    /// A number for each loop and jump.
    sites: BTreeMap<*const Shape, usize>,
    mended: BTreeSet<usize>,
    labels: usize,
}

impl Repairs {
    fn write(&mut self, design: &Design, is_expanded: bool) -> String {
        let (text, modules) = Default::default();
        let mut printer = Printer { flavor: design.flavor, text, modules, repairs: self, labels: 0, names: 0 };
        printer.module(design, is_expanded);
        let Printer { text, modules, labels, .. } = printer;
        self.labels = labels;
        text + &modules
    }

    fn sample(&mut self, design: &Design, is_expanded: bool) -> Sample {
        // The first writing counts the labels.
        self.write(design, is_expanded);
        loop {
            let text = self.write(design, is_expanded);
            let (problems, sources) = match load(&text) {
                Ok(program) => return Sample { text, program },
                Err(refusal) => refusal,
            };
            let first =
                problems.into_vec().into_iter().find(|problem| problem.is_error).expect("a refusal has an error");
            let site = text[..first.labels[0].0.start as usize]
                .rsplit_once(SITE)
                .and_then(|(_, rest)| rest.split('}').next()?.parse().ok())
                .filter(|_| matches!(first.code, Code::InstantaneousLoop | Code::IllFormedJump));
            assert!(site.is_some_and(|site| self.mended.insert(site)), "{text}\n{}", Diagnostics::new(first, &sources));
        }
    }
}

impl Sample {
    pub fn new(design: &Design) -> Self {
        Repairs::default().sample(design, false)
    }

    /// The program, and the same with every `run` and every form for hardware written out. An expansion may need
    /// repairs of its own, so it goes first.
    pub fn with_expansion(design: &Design) -> [Self; 2] {
        let mut repairs = Repairs::default();
        repairs.sample(design, true);
        [false, true].map(|is_expanded| repairs.sample(design, is_expanded))
    }
}

struct Printer<'a> {
    flavor: Flavor,
    text: String,
    /// Those that the top runs.
    modules: String,
    repairs: &'a mut Repairs,
    labels: usize,
    names: usize,
}

fn names<const N: usize>(names: [&str; N]) -> Vec<String> {
    names.map(String::from).into()
}

impl Printer<'_> {
    fn module(&mut self, design: &Design, is_expanded: bool) {
        let mut scope = Scope { is_expanded, pure: names(["O0", "O1", "O2"]), ..Scope::default() };
        let relation = one_of(&["relation I0 # I1;\n", "relation I2 => I0;\n", "", "", "", ""], design.relation);
        let head = format!("module Random:\ninput I0, I1, I2;\noutput O0, O1, O2;\n{relation}");
        if !self.flavor.data {
            let head = if self.flavor.checks { head + checks::DECLARATIONS } else { head };
            return self.around(&head, &design.body, "\nend module\n", &scope);
        }
        (scope.valued, scope.variables) = (names(["V0", "V1"]), names(["a", "b"]));
        // Operands of one width need no conversion, which is where a printer can lose a sign.
        let [x, y, v] = design.types.map(|index| one_of(&TYPES, index));
        let ports = format!(
            "input X : {x}, Twin : {x}, Y := 1 : {y};\nsensor Z : signed<[4]>;\n\
             output V0 : combine {v} with +, V1 := 5 : combine unsigned<[7]> with *;\n"
        );
        self.text = [DATA_UNIT, &head, &ports].concat();
        if self.flavor.hardware {
            return self.body_for_hardware(&design.body, scope);
        }
        self.around(
            "var a := 1 : integer, b := 2 : unsigned<[3]> in\n",
            &design.body,
            "\nend var\nend module\n",
            &scope,
        );
    }

    fn around(&mut self, before: &str, shape: &Shape, after: &str, scope: &Scope) {
        self.text.push_str(before);
        self.statement(shape, scope);
        self.text.push_str(after);
    }

    fn fresh(&mut self, prefix: &str) -> String {
        self.names += 1;
        format!("{prefix}{}", self.names)
    }

    /// Says whether the loop or jump that starts here has to be mended.
    fn site(&mut self, shape: &Shape) -> bool {
        let next = self.repairs.sites.len();
        let number = *self.repairs.sites.entry(shape).or_insert(next);
        self.text.push_str(&format!("{SITE}{number}}}% "));
        self.repairs.mended.contains(&number)
    }

    /// `shape` is the loop, and `tail` ends each pass.
    fn looping(&mut self, shape: &Shape, head: &str, body: &Shape, tail: &str, scope: &Scope) {
        let pause = if self.site(shape) { "; pause" } else { "" };
        self.around(&format!("{head}\n"), body, &format!("{pause}{tail}\nend"), scope);
    }
}
