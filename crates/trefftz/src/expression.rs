//! Arithmetic expressions, with the precedence of mathematics: -x^2 = -(x^2) and 2^3^2 = 2^9.

use crate::error::{Error, Result};
use crate::limits;

/// Names with a meaning of their own.
pub(crate) const RESERVED: [&str; 5] = ["x", "y", "z", "time", "pi"];

type Unary = fn(f64) -> f64;
type Binary = fn(f64, f64) -> f64;

const UNARY: [(&str, Unary); 19] = [
    ("sin", f64::sin),
    ("cos", f64::cos),
    ("tan", f64::tan),
    ("asin", f64::asin),
    ("acos", f64::acos),
    ("atan", f64::atan),
    ("sinh", f64::sinh),
    ("cosh", f64::cosh),
    ("tanh", f64::tanh),
    ("exp", f64::exp),
    ("ln", f64::ln),
    ("log", f64::ln),
    ("log10", f64::log10),
    ("sqrt", f64::sqrt),
    ("abs", f64::abs),
    ("floor", f64::floor),
    ("ceil", f64::ceil),
    ("round", f64::round),
    ("sign", |value| if value == 0.0 { 0.0 } else { value.signum() }),
];

/// Unlike `f64::min` and `f64::max`, these pass on a NaN, so that it is reported.
const BINARY: [(&str, Binary); 5] = [
    ("min", |a, b| if a < b || a.is_nan() { a } else { b }),
    ("max", |a, b| if a > b || a.is_nan() { a } else { b }),
    ("atan2", f64::atan2),
    ("hypot", f64::hypot),
    ("pow", f64::powf),
];

/// A function of x, y, z and the time. Whatever does not depend on them has been evaluated.
#[derive(Clone, Debug)]
pub(crate) enum Expression {
    Constant(f64),
    Coordinate(usize),
    Unary(Unary, Box<Self>),
    Binary(Binary, Box<[Self; 2]>),
}

impl Expression {
    /// `parameter` gives the value of every name that is not reserved.
    pub(crate) fn parse(
        text: &str,
        parameter: &mut dyn FnMut(&str) -> Result<f64>,
    ) -> Result<Self> {
        let mut parser = Parser { rest: text, parameter, operations: 0, depth: 0 };
        let expression = parser.sum()?;
        match parser.peek() {
            None => Ok(expression),
            Some(',') => Err(parser
                .unexpected("an operator")
                .help("write decimals with a point, and no separator of thousands")),
            Some('−' | '–' | '×' | '·' | '÷' | '²' | '³') => {
                Err(parser.unexpected("an operator").help("the operators are `+ - * / ^`"))
            }
            Some(_) => Err(parser
                .unexpected("an operator")
                .help("write every product with `*`, and numbers without units")),
        }
    }

    pub(crate) fn evaluate(&self, position: [f64; 4]) -> f64 {
        match self {
            Self::Constant(value) => *value,
            Self::Coordinate(axis) => position[*axis],
            Self::Unary(function, argument) => function(argument.evaluate(position)),
            Self::Binary(function, both) => {
                function(both[0].evaluate(position), both[1].evaluate(position))
            }
        }
    }

    pub(crate) fn uses_time(&self) -> bool {
        match self {
            Self::Constant(_) => false,
            Self::Coordinate(axis) => *axis == 3,
            Self::Unary(_, argument) => argument.uses_time(),
            Self::Binary(_, both) => both.iter().any(Self::uses_time),
        }
    }

    fn unary(function: Unary, argument: Self) -> Self {
        match argument {
            Self::Constant(value) => Self::Constant(function(value)),
            _ => Self::Unary(function, Box::new(argument)),
        }
    }

    fn binary(function: Binary, left: Self, right: Self) -> Self {
        match (left, right) {
            (Self::Constant(a), Self::Constant(b)) => Self::Constant(function(a, b)),
            (left, right) => Self::Binary(function, Box::new([left, right])),
        }
    }
}

struct Parser<'a> {
    rest: &'a str,
    parameter: &'a mut dyn FnMut(&str) -> Result<f64>,
    operations: usize,
    depth: usize,
}

pub(crate) fn is_name(text: &str) -> bool {
    text.starts_with(|first: char| !first.is_numeric()) && text.chars().all(continues_name)
}

fn continues_name(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

impl<'a> Parser<'a> {
    fn peek(&mut self) -> Option<char> {
        self.rest = self.rest.trim_start();
        self.rest.chars().next()
    }

    fn eat(&mut self, token: &str) -> bool {
        self.rest.trim_start().strip_prefix(token).map(|rest| self.rest = rest).is_some()
    }

    fn take(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest;
        taken
    }

    fn unexpected(&mut self, wanted: &str) -> Error {
        match self.peek() {
            Some(_) => {
                Error::input(format!("the expression needs {wanted} before `{:.20}`", self.rest))
            }
            None => Error::input(format!("the expression ends where it needs {wanted}")),
        }
    }

    fn chain(
        &mut self,
        operators: [(&str, Binary); 2],
        operand: fn(&mut Self) -> Result<Expression>,
    ) -> Result<Expression> {
        let mut left = operand(self)?;
        while let Some((_, function)) = operators.into_iter().find(|(token, _)| self.eat(token)) {
            left = Expression::binary(function, left, operand(self)?);
        }
        Ok(left)
    }

    fn sum(&mut self) -> Result<Expression> {
        self.chain([("+", |a, b| a + b), ("-", |a, b| a - b)], Self::product)
    }

    fn product(&mut self) -> Result<Expression> {
        self.chain([("*", |a, b| a * b), ("/", |a, b| a / b)], Self::signed)
    }

    fn signed(&mut self) -> Result<Expression> {
        self.operations += 1;
        limits::TERMS.admit(self.operations)?;
        limits::DEPTH.admit(self.depth)?;
        self.depth += 1;
        let operand = self.sign_or_power();
        self.depth -= 1;
        operand
    }

    fn sign_or_power(&mut self) -> Result<Expression> {
        if self.eat("-") {
            return Ok(Expression::unary(|value| -value, self.signed()?));
        }
        if self.eat("+") {
            return self.signed();
        }
        let base = self.atom()?;
        if self.eat("^") || self.eat("**") {
            Ok(Expression::binary(f64::powf, base, self.signed()?))
        } else {
            Ok(base)
        }
    }

    fn close<T>(&mut self, content: T) -> Result<T> {
        if self.eat(")") { Ok(content) } else { Err(self.unexpected("`)`")) }
    }

    fn atom(&mut self) -> Result<Expression> {
        match self.peek() {
            Some('(') => {
                self.eat("(");
                let inner = self.sum()?;
                self.close(inner)
            }
            Some('0'..='9' | '.') => self.number(),
            Some(first) if continues_name(first) => {
                let name = self
                    .take(self.rest.find(|next| !continues_name(next)).unwrap_or(self.rest.len()));
                if self.eat("(") { self.call(name) } else { self.name(name) }
            }
            _ => Err(self.unexpected("a number, a name or `(`")),
        }
    }

    fn number(&mut self) -> Result<Expression> {
        let digits = |text: &str| {
            text.find(|next: char| !next.is_ascii_digit() && next != '.').unwrap_or(text.len())
        };
        let mut length = digits(self.rest);
        if let Some(exponent) = self.rest[length..].strip_prefix(['e', 'E']) {
            let unsigned = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
            if digits(unsigned) > 0 {
                length = self.rest.len() - unsigned.len() + digits(unsigned);
            }
        }
        let text = self.take(length);
        text.parse()
            .map(Expression::Constant)
            .map_err(|_| Error::input(format!("`{text:.40}` is not a number")))
    }

    fn name(&mut self, name: &str) -> Result<Expression> {
        Ok(match name {
            "x" => Expression::Coordinate(0),
            "y" => Expression::Coordinate(1),
            "z" => Expression::Coordinate(2),
            "pi" => Expression::Constant(std::f64::consts::PI),
            "time" => Expression::Coordinate(3),
            _ => Expression::Constant((self.parameter)(name)?),
        })
    }

    fn call(&mut self, name: &str) -> Result<Expression> {
        if let Some(&(_, function)) = UNARY.iter().find(|known| known.0 == name) {
            let argument = self.sum()?;
            return self.close(Expression::unary(function, argument));
        }
        let Some(&(_, function)) = BINARY.iter().find(|known| known.0 == name) else {
            return Err(Error::unknown(
                "function",
                name,
                UNARY.map(|known| known.0).into_iter().chain(BINARY.map(|known| known.0)),
            ));
        };
        let first = self.sum()?;
        if !self.eat(",") {
            return Err(self.unexpected(&format!("a second argument for `{name}`")));
        }
        let mut result = Expression::binary(function, first, self.sum()?);
        while ["min", "max"].contains(&name) && self.eat(",") {
            result = Expression::binary(function, result, self.sum()?);
        }
        self.close(result)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn value(text: &str) -> Result<f64> {
        let mut parameter =
            |name: &str| if name == "E" { Ok(10.0) } else { Err(Error::input(name)) };
        Ok(Expression::parse(text, &mut parameter)?.evaluate([3.0, 2.0, 0.0, 5.0]))
    }

    #[test]
    fn precedence_is_that_of_mathematics() {
        let cases = [
            ("-x^2", -9.0),
            ("time - x", 2.0),
            ("2^3^2", 512.0),
            ("2^-1 * 4", 2.0),
            ("1 - 2 - 3", -4.0),
            ("12 / 3 / 2", 2.0),
            ("2.1E5 + 1e-3*E", 210_000.01),
            ("x**y * -(1 + .5)", -13.5),
            ("max(1, x, y) + sin(pi / 2)", 4.0),
        ];
        for (text, expected) in cases {
            assert!((value(text).unwrap() - expected).abs() < 1e-9, "{text}");
        }
        assert!(value("max(0, sqrt(-x))").unwrap().is_nan());
    }

    /// A random text with no needless brackets, its value, and how tightly it binds.
    fn random_expression(random: &mut fastrand::Rng, depth: usize) -> (String, f64, usize) {
        if depth == 0 {
            let atoms = [("x", 3.0), ("E", 10.0), ("1.5e-1", 0.15), ("abs(-y)", 2.0)];
            let (text, value) = random.choice(atoms).unwrap();
            return (text.into(), value, 4);
        }
        let operator = random.usize(..6);
        let mut operand = |least: usize| {
            let depth = random.usize(..depth);
            let (text, value, binding) = random_expression(random, depth);
            (if binding < least { format!("({text})") } else { text }, value)
        };
        let [(left, a), (right, b)] =
            [[0, 1], [0, 1], [1, 2], [1, 2], [4, 2], [4, 2]][operator].map(&mut operand);
        match operator {
            0 => (format!("{left} + {right}"), a + b, 0),
            1 => (format!("{left}-{right}"), a - b, 0),
            2 => (format!("{left}*{right}"), a * b, 1),
            3 => (format!("{left} / {right}"), a / b, 1),
            4 => (format!("-{right}"), -b, 2),
            _ => (format!("{left}^{right}"), a.powf(b), 3),
        }
    }

    #[test]
    fn random_expressions_have_the_values_of_their_trees() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let (text, expected, _) = random_expression(&mut random, 6);
            let found = value(&text).unwrap();
            assert!(found == expected || (found.is_nan() && expected.is_nan()), "{text}");
        }
    }

    #[test]
    fn malformed_expressions_are_errors() {
        let (deep, long) = ("(".repeat(100_000), "x+".repeat(100_000) + "1");
        for text in [
            "",
            "2x",
            "2E",
            "1 +",
            "(1",
            "0,3",
            "1.2.3",
            "sine(1)",
            "atan2(1)",
            "sin(1, 2)",
            "q",
            "1 − 2",
            &deep,
            &long,
        ] {
            assert!(value(text).is_err(), "{text:.20}");
        }
    }
}
