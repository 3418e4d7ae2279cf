//! The numeric primitives, called through their table with arguments written as text.

use boxwood_frontend::number::{BigInt, FIXNUM_MAX, FIXNUM_MIN, Number, Ratio, Real};
use proptest::prelude::*;

use super::convert::to_float_complex;
use super::*;
use crate::fault::Cause;
use crate::heap::HeapOptions;
use crate::layout::Kind;

struct Calculator(Heap);

impl Calculator {
    fn new() -> Self {
        Calculator(Heap::new(HeapOptions { stress: false, incremental: false, max_bytes: 64 << 20 }).unwrap())
    }

    /// Text that is no number stands for a symbol.
    fn value(&self, text: &str) -> Value {
        let heap = &self.0;
        Number::parse(text, 10)
            .map_or_else(|| heap.symbol(text), |number| from_number(heap, &number).unwrap())
    }

    fn call(&self, name: &str, arguments: &[Value]) -> Result<Value> {
        let (_, builtin) = NUMERICS.iter().find(|(primitive, _)| primitive.name() == name).unwrap();
        builtin(&self.0, arguments)
    }

    /// Runs a name and its arguments, separated by spaces.
    fn run(&self, call: &str) -> Result<Value> {
        let mut words = call.split(' ');
        let name = words.next().unwrap();
        self.call(name, &words.map(|word| self.value(word)).collect::<Vec<_>>())
    }

    fn text(&self, call: &str) -> String {
        match self.run(call).map_err(|fault| *fault.0) {
            Ok(value) => show(value),
            Err(Cause::Error { problem, .. }) => problem.to_string().trim_end_matches(", given").into(),
            Err(cause) => format!("{cause:?}"),
        }
    }
}

fn show(value: Value) -> String {
    if let Some(values) = value.as_object(Kind::Values) {
        values.iter().map(show).collect::<Vec<_>>().join(" ")
    } else if let Some(string) = value.as_string() {
        string.to_text()
    } else {
        to_number(value).map_or_else(|| value.as_boolean().unwrap().to_string(), |number| number.to_string())
    }
}

/// Cases of the form `call => result`, separated by semicolons.
fn cases(table: &str) -> impl Iterator<Item = (&str, &str)> {
    table.split(';').map(|case| case.trim().split_once(" => ").unwrap())
}

fn check(table: &str) {
    let calculator = Calculator::new();
    for (call, expected) in cases(table) {
        assert_eq!(calculator.text(call), expected, "{call}");
    }
}

fn check_closely(table: &str) {
    let calculator = Calculator::new();
    for (call, expected) in cases(table) {
        let (result, expected) = (calculator.run(call).unwrap(), calculator.value(expected));
        let (found, wanted) = (to_float_complex(result).unwrap(), to_float_complex(expected).unwrap());
        assert!((found - wanted).norm() <= wanted.norm() * 1e-12, "{call} gave {found}");
        assert_eq!(inspect::is_real(result), inspect::is_real(expected), "{call}");
    }
}

#[test]
fn arithmetic_spans_the_tower() {
    check(
        "+ => 0; * => 1; + -0.0 => -0.0; + 0 -0.0 => 0.0; - 0.0 => -0.0; * 0 1.5 => 0.0; / 3 4 5 => 3/20;
        / -3 => -1/3; / 1.0 0.0 => +inf.0; + 1/2 1/2 => 1; - 1/6 1/6 => 0; * 0 1/3 => 0; + 1/2 0.25 => 0.75;
        - -1152921504606846976 => 1152921504606846976; / -1152921504606846976 -1 => 1152921504606846976;
        - 3/2+i => -3/2-i; * +i +i => -1; / 1+2i 3+4i => 11/25+2/25i; - 1 2.0+0.0i => -1.0-0.0i;
        + 1.5 1+i => 2.5+1.0i; * 2 1.0+inf.0i => 2.0+inf.0i; / 1e300+1e300i 1e300+1e300i => 1.0+0.0i;
        * 1.0+2.0i 3.0+4.0i => -5.0+10.0i; abs -1/2 => 1/2; abs -0.0 => 0.0; square 1+i => +2i",
    );
}

#[test]
fn long_argument_lists_fold_from_the_left() {
    let ones = " 1".repeat(20);
    check(&format!(
        "- 100{ones} => 80; + 0{ones} 1e16{ones} => 10000000000000020.0; / 6{ones} 4 => 3/2;
        / 6{ones} 0 => division by zero; * 2{ones} x => expected a number"
    ));
}

#[test]
fn comparisons_are_exact() {
    check(
        "= 9007199254740993 9007199254740992.0 => false; > 9007199254740993 9007199254740992.0 => true;
        > 1/3 #i1/3 => true; < #e1e400 +inf.0 => true; > #e1e400 1e308 => true; < 0.0 #e1e-400 => true;
        = 1 1.0 1.0+0.0i => true; <= 1 +nan.0 => false; = +nan.0 +nan.0 => false; < 2 1 3 => false;
        < 2 1 x => expected a real number; = x => expected a number; < 1+i 2 => expected a real number;
        max 3 2.0 => 3.0; min 1 1/2 => 1/2; max 1 +nan.0 2 => +nan.0; min +nan.0 1 => +nan.0;
        zero? -0.0+0.0i => true; positive? +nan.0 => false; negative? -1/2 => true",
    );
    let calculator = Calculator::new();
    let same = |a, b| eqv(calculator.value(a), calculator.value(b));
    assert!(same("#e1e30", "#e1e30") && same("1/3+i", "1/3+i") && same("1e300", "1e300"));
    assert!(!same("0.0", "-0.0") && !same("2", "2.0") && !same("#e1e30", "#e-1e30") && !same("1/2", "1+2i"));
    assert!(eqv(calculator.0.float(f64::NAN), calculator.0.float(-f64::NAN)));
}

#[test]
fn predicates_and_conversions() {
    check(
        "real? -2.5+0.0i => false; integer? 3.0 => true; integer? +inf.0 => false; rational? +nan.0 => false;
        exact? 1+i => true; inexact? 1.0+i => true; finite? 3.0+inf.0i => false; nan? +nan.0+5i => true;
        odd? -3.0 => true; even? #e1e30 => true; odd? 1.5 => expected an integer; number? x => false;
        exact 0.1 => 3602879701896397/36028797018963968; exact 1e19 => 10000000000000000000; exact -0.0 => 0;
        exact 9223372036854775808.0 => 9223372036854775808; exact 1.5+0.0i => 3/2;
        exact +inf.0 => expected a finite number; inexact 1/2+i => 0.5+1.0i; inexact #e1e400 => +inf.0;
        inexact #e5e-324 => 5.0e-324; number->string -255/2 16 => -ff/2;
        number->string 1 1 => expected a radix from 2 to 36",
    );
}

#[test]
fn integer_division_and_rounding() {
    check(
        "floor/ -5 2 => -3 1; floor/ 5 -2 => -3 -1; truncate/ -5.0 -2 => 2.0 -1.0; modulo -13 4 => 3;
        modulo -1 #e1e20 => 99999999999999999999; quotient 1 0 => division by zero;
        remainder 1.0 0.0 => division by zero; / 1.5 0 => division by zero; gcd => 0; gcd 0 0 => 0;
        gcd 32 -36 => 4; lcm 32.0 -36 => 288.0; lcm 0 0 => 0; lcm -4 => 4; lcm 2 3 4 => 12;
        round 7/2 => 4; round 5/2 => 2; round -7/10 => -1; round 2.5 => 2.0; truncate -7/2 => -3;
        ceiling -7/2 => -3; floor -7/2 => -4; numerator 5.5 => 11.0; denominator 0.0 => 1.0;
        rationalize 3/10 1/10 => 1/3; rationalize -3/10 -1/10 => -1/3; rationalize 3/2 1/2 => 1;
        rationalize 1/4 1/4 => 0; rationalize 1/4 0 => 1/4; rationalize 0.3 1/10 => 0.3333333333333333;
        rationalize 3 +inf.0 => 0.0; rationalize +inf.0 3 => +inf.0; rationalize +inf.0 +inf.0 => +nan.0",
    );
}

#[test]
fn powers_and_roots_are_exact_where_they_can_be() {
    check(
        "sqrt 16/9 => 4/3; sqrt -4 => +2i; sqrt -3-4i => 1-2i; sqrt -0.0 => -0.0; sqrt -1.0-0.0i => 0.0+1.0i;
        sqrt #e1e40 => 100000000000000000000; exact-integer-sqrt 1152921504606846975 => 1073741823 2147483646;
        expt 0 0 => 1; expt 0.0 0 => 1.0; expt 0 1.0 => 0.0; expt 0 -1 => division by zero;
        expt -2/3 -3 => -27/8;
        expt -2 63 => -9223372036854775808; expt 8/27 2/3 => 4/9; expt -4 3/2 => -8i; expt 1+i 4 => -4;
        expt -1 #e1e30 => 1; expt +i 1000000000003 => -i; expt -1.0 9007199254740993 => -1.0;
        expt -4.0 0.5 => 0.0+2.0i; expt 0 1+i => 0; expt 2.0 -1074 => 5.0e-324; magnitude 3+4i => 5;
        expt 7 100000000000 => Limit(Heap); expt 1/2 #e1e30 => Limit(Heap);
        expt 1+i 100000000000 => Limit(Heap);
        exp 0 => 1; log 1 => 0; log 0 => -inf.0; log 1000 10 => 3.0; acos 1 => 0; atan -0.0 1.0 => -0.0;
        atan +i => undefined for; atan 0 0 => undefined for; angle 2 => 0; make-polar 2 0 => 2",
    );
}

#[test]
fn transcendental_functions_cover_the_plane() {
    check_closely(
        "sqrt #e2e400 => 1.4142135623730951e200; sqrt #e2e-400 => 1.4142135623730951e-200;
        log #e1e400 => 921.0340371976183; expt #e1e400 0.25 => 1e100; log -1 => +3.141592653589793i;
        log 1+i => 0.34657359027997264+0.7853981633974483i; exp 1+i => 1.4686939399158851+2.2873552871788423i;
        sin 1+i => 1.2984575814159773+0.6349639147847361i; cos 1+i => 0.8337300251311491-0.9888977057628651i;
        tan 1+i => 0.2717525853195118+1.0839233273386946i; tan 1+1000i => +i;
        asin 2 => 1.5707963267948966-1.3169578969248166i; asin -2 => -1.5707963267948966+1.3169578969248166i;
        acos 2 => +1.3169578969248166i; asin 1+i => 0.6662394324925153+1.0612750619050357i;
        acos 1+i => 0.9045568943023814-1.0612750619050357i;
        atan 1+i => 1.0172219678978514+0.40235947810852507i;
        atan +2i => 1.5707963267948966+0.5493061443340549i;
        atan -2i => -1.5707963267948966-0.5493061443340549i;
        atan #e1e400 #e2e400 => 0.4636476090008061; expt +i +i => 0.20787957635076193+0.0i;
        expt -8 1/3 => 1+1.7320508075688772i; sqrt 1+i => 1.09868411346781+0.45508986056222733i;
        log #e-1e-400 => -921.0340371976183+3.141592653589793i;
        angle -1 => 3.141592653589793; make-polar 1 1 => 0.5403023058681398+0.8414709848078965i",
    );
}

#[test]
fn awkward_arguments_give_a_well_formed_result_or_an_error() {
    let calculator = Calculator::new();
    let awkward = "0 1 -1 2 -1152921504606846976 #e1e30 #e-1e400 1/2 -7/3 #e1e-400 0.0 -0.0 -2.5 1e308 5e-324 \
                   +inf.0 -inf.0 +nan.0 +i 1/2-3i 0.0+0.0i +nan.0+inf.0i x";
    let values: Vec<_> = awkward.split(' ').map(|text| calculator.value(text)).collect();
    let symbol = calculator.value("x");
    let pairs = values.iter().flat_map(|&a| values.iter().map(move |&b| vec![a, b]));
    for arguments in values.iter().map(|&a| vec![a]).chain(pairs) {
        for (primitive, builtin) in
            NUMERICS.iter().filter(|(primitive, _)| primitive.accepts(arguments.len()))
        {
            let Ok(result) = builtin(&calculator.0, &arguments) else { continue };
            assert!(primitive.is_removable() || !arguments.contains(&symbol), "{primitive:?} took a symbol");
            if is_number(result) {
                assert!(eqv(result, calculator.value(&show(result))), "{primitive:?} gave {}", show(result));
            }
        }
    }
}

/// Integers around zero, the ends of the fixnums and the ends of one and two limbs.
fn edge_integer() -> impl Strategy<Value = BigInt> {
    let centres =
        vec![0, 1 << 30, FIXNUM_MAX.into(), FIXNUM_MIN.into(), 1 << 63, 1 << 64, -1 << 64, i128::MAX];
    let near_edge =
        (prop::sample::select(centres), -3..=3).prop_map(|(centre, step)| BigInt::from(centre) + step);
    prop_oneof![3 => near_edge, 1 => any::<(i128, i64)>().prop_map(|(high, low)| BigInt::from(high) * low)]
}

fn edge_rational() -> impl Strategy<Value = Ratio> {
    let denominator =
        prop_oneof![Just(BigInt::ONE), edge_integer().prop_filter("zero", |below| !below.is_zero())];
    (edge_integer(), denominator).prop_map(|(above, below)| Ratio::from_parts_signed(above, below))
}

impl Calculator {
    /// Whether the result has the very form that `expected` takes in the heap.
    fn gives(&self, name: &str, operands: [&Ratio; 2], expected: Ratio) -> bool {
        let value = |ratio: &Ratio| convert::from_real(&self.0, &Real::from_ratio(ratio.clone())).unwrap();
        let (operands, expected) = (operands.map(value), value(&expected));
        eqv(self.call(name, &operands).unwrap(), expected)
    }
}

proptest! {
    #[test]
    fn rational_arithmetic_holds_across_the_fixnum_edge(a in edge_rational(), b in edge_rational()) {
        let calculator = Calculator::new();
        prop_assert!(calculator.gives("+", [&a, &b], &a + &b));
        prop_assert!(calculator.gives("-", [&a, &b], &a - &b));
        prop_assert!(calculator.gives("*", [&a, &b], &a * &b));
        prop_assert!(calculator.gives("max", [&a, &b], a.clone().max(b.clone())));
        prop_assert!(b.is_zero() || calculator.gives("/", [&a, &b], &a / &b));
    }

    #[test]
    fn integer_division_holds_across_the_fixnum_edge(a in edge_integer(), b in edge_integer()) {
        prop_assume!(!b.is_zero());
        let (calculator, a, b) = (Calculator::new(), Ratio::from(a), Ratio::from(b));
        for (kind, quotient) in [("floor", (&a / &b).floor()), ("truncate", (&a / &b).trunc())] {
            let names = ["quotient", "remainder"].map(|part| format!("{kind}-{part}"));
            prop_assert!(calculator.gives(&names[1], [&a, &b], &a - &b * &quotient));
            prop_assert!(calculator.gives(&names[0], [&a, &b], quotient.into()));
        }
    }

    #[test]
    fn exact_numbers_round_to_the_nearest_float(digits: u128, exponent in -370..320) {
        let (calculator, decimal) = (Calculator::new(), format!("{digits}e{exponent}"));
        let rounded = calculator.run(&format!("inexact #e{decimal}")).unwrap();
        prop_assert_eq!(rounded.as_float(), decimal.parse().ok());
    }
}
