//! The elementary functions on pairs of floats. None overflows on the way to a result that does not.
//!
//! The inverse functions follow Kahan, "Branch Cuts for Complex Elementary Functions" (1987): the sign of a zero
//! part picks the side of a cut.

use std::f64::consts::{LN_2, PI};

use num_complex::Complex64;

/// The square of this is a float, but not by much. Beside it, 1 makes no difference.
const HUGE: f64 = 1e150;

/// `factor` times e to the `power`, which alone might overflow.
fn times_exp(factor: f64, power: f64) -> f64 {
    const GREATEST_POWER: f64 = 700.0;
    if factor == 0.0 {
        factor
    } else if power > GREATEST_POWER {
        let root = (power / 4.0).exp();
        factor * root * root * root * root
    } else {
        factor * power.exp()
    }
}

/// `even` times the hyperbolic cosine of `y`, and `odd` times its hyperbolic sine.
fn times_hyperbolic(even: f64, odd: f64, y: f64) -> Complex64 {
    const FAR: f64 = 700.0;
    if y.abs() > FAR {
        Complex64::new(times_exp(even, y.abs() - LN_2), times_exp(odd * y.signum(), y.abs() - LN_2))
    } else {
        Complex64::new(even * y.cosh(), odd * y.sinh())
    }
}

pub fn exp(z: Complex64) -> Complex64 {
    Complex64::new(times_exp(z.im.cos(), z.re), times_exp(z.im.sin(), z.re))
}

pub fn sin(z: Complex64) -> Complex64 {
    times_hyperbolic(z.re.sin(), z.re.cos(), z.im)
}

pub fn cos(z: Complex64) -> Complex64 {
    times_hyperbolic(z.re.cos(), -z.re.sin(), z.im)
}

pub fn log(z: Complex64) -> Complex64 {
    Complex64::new(log_of_norm(z), z.arg())
}

fn log_of_norm(z: Complex64) -> f64 {
    let (larger, smaller) = (z.re.abs().max(z.im.abs()), z.re.abs().min(z.im.abs()));
    match z.norm() {
        norm if norm > HUGE => (z / 2.0).norm().ln() + LN_2,
        norm if norm < f64::MIN_POSITIVE => (z * 2f64.powi(64)).norm().ln() - 64.0 * LN_2,
        // Rounding the norm would lose all of a logarithm that is nearly zero.
        0.75..1.5 => ((larger - 1.0) * (larger + 1.0) + smaller * smaller).ln_1p() / 2.0,
        norm => norm.ln(),
    }
}

/// The square roots of 1 - z and 1 + z.
fn roots_beside_one(z: Complex64) -> (Complex64, Complex64) {
    (principal_sqrt(Complex64::new(1.0 - z.re, -z.im)), principal_sqrt(Complex64::new(1.0 + z.re, z.im)))
}

pub fn asin(z: Complex64) -> Complex64 {
    if z.norm() > HUGE {
        return Complex64::new(z.re.atan2(z.im.abs()), (log_of_norm(z) + LN_2).copysign(z.im));
    }
    let (below, above) = roots_beside_one(z);
    Complex64::new(z.re.atan2((below * above).re), (below.conj() * above).im.asinh())
}

pub fn acos(z: Complex64) -> Complex64 {
    if z.norm() > HUGE {
        return Complex64::new(z.im.abs().atan2(z.re), (log_of_norm(z) + LN_2).copysign(-z.im));
    }
    let (below, above) = roots_beside_one(z);
    Complex64::new(2.0 * below.re.atan2(above.re), (above.conj() * below).im.asinh())
}

/// Unlike a root taken in polar form, this keeps the smaller part accurate near the real axis.
pub fn principal_sqrt(z: Complex64) -> Complex64 {
    if z.im.is_infinite() {
        return Complex64::new(f64::INFINITY, z.im);
    }
    if z == Complex64::ZERO {
        return Complex64::new(0.0, z.im);
    }
    // An even power of two keeps the sum below clear of overflow and underflow, and costs no accuracy.
    let scale = if z.l1_norm() > 1.0 { 0.25 } else { 2f64.powi(32) };
    let scaled = z * (scale * scale);
    let larger = ((scaled.re.abs() + scaled.norm()) / 2.0).sqrt() / scale;
    let smaller = z.im.abs() / larger / 2.0;
    let (real, imaginary) = if z.re >= 0.0 { (larger, smaller) } else { (smaller, larger) };
    Complex64::new(real, imaginary.copysign(z.im))
}

pub fn tan(z: Complex64) -> Complex64 {
    // Far from the real axis the hyperbolic functions overflow, while the tangent settles at i or -i.
    const FAR: f64 = 300.0;
    if z.im.abs() > FAR {
        return Complex64::new(4.0 * z.re.sin() * z.re.cos() * (-2.0 * z.im.abs()).exp(), z.im.signum());
    }
    let ((sin, cos), sinh) = (z.re.sin_cos(), z.im.sinh());
    Complex64::new(sin * cos, sinh * z.im.cosh()) / (cos * cos + sinh * sinh)
}

pub fn atan(z: Complex64) -> Complex64 {
    if z.is_infinite() {
        return Complex64::new((PI / 2.0).copysign(z.re), 0f64.copysign(z.im));
    }
    if z.norm() > HUGE {
        let half = (z / 2.0).norm();
        return Complex64::new((PI / 2.0).copysign(z.re), z.im / 4.0 / half / half);
    }
    let (x, y) = (z.re, z.im.abs());
    let real = x.atan2(((1.0 - y) * (1.0 + y) - x * x) / 2.0) / 2.0;
    let imaginary = match y == 1.0 && x.abs() < 1.0 / HUGE {
        true => (LN_2 - x.abs().ln()) / 2.0,
        false => (4.0 * (y / ((1.0 - y) * (1.0 - y) + x * x))).ln_1p() / 4.0,
    };
    Complex64::new(real, imaginary.copysign(z.im))
}
