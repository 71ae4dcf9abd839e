//! Arithmetic with the usual precedence and brackets, over terms that the caller reads.

use crate::base::{BadInput, bad_input, printable};

/// A longer formula is refused, which bounds the depth of the recursion.
const MOST_BYTES: usize = 2000;

#[derive(Clone, Debug)]
pub enum Formula<Term> {
    Number(f64),
    Term(Term),
    Operation(Box<(Formula<Term>, char, Formula<Term>)>),
}

#[derive(Clone, Copy, PartialEq)]
enum Token<'a> {
    /// A number, a name, or a name with its arguments in brackets.
    Operand(&'a str),
    Sign(char),
}

/// The length of the operand that `text` starts with. Its arguments may hold any sign.
fn operand_length(text: &str) -> usize {
    let mut depth = 0;
    let ends = |&(at, letter): &(usize, char)| {
        let is_exponent = || text[..at].strip_suffix(['e', 'E']).is_some_and(is_number);
        depth += i32::from(letter == '(') - i32::from(letter == ')');
        depth < 0 || (depth == 0 && "+-*/".contains(letter) && !is_exponent())
    };
    text.char_indices().find(ends).map_or(text.len(), |(at, _)| at)
}

fn is_number(text: &str) -> bool {
    text.parse::<f64>().is_ok()
}

fn tokens(text: &str) -> Vec<Token<'_>> {
    let (mut rest, mut tokens) = (text.trim(), Vec::new());
    while let Some(first) = rest.chars().next() {
        let is_sign = "+-*/()".contains(first);
        let (own, after) = rest.split_at(if is_sign { 1 } else { operand_length(rest) });
        tokens.push(if is_sign { Token::Sign(first) } else { Token::Operand(own.trim()) });
        rest = after.trim_start();
    }
    tokens
}

struct Parser<'a, Term> {
    rest: &'a [Token<'a>],
    read_term: fn(&str) -> Result<Term, BadInput>,
}

impl<Term> Parser<'_, Term> {
    fn take(&mut self, signs: &str) -> Option<char> {
        let [Token::Sign(sign), rest @ ..] = self.rest else { return None };
        signs.contains(*sign).then(|| {
            self.rest = rest;
            *sign
        })
    }

    /// Joins what binds more tightly by the first of these groups of operators.
    fn chain(&mut self, levels: &[&str]) -> Result<Formula<Term>, BadInput> {
        let [operators, tighter @ ..] = levels else { return self.factor() };
        let mut left = self.chain(tighter)?;
        while let Some(operator) = self.take(operators) {
            left = Formula::Operation((left, operator, self.chain(tighter)?).into());
        }
        Ok(left)
    }

    fn sum(&mut self) -> Result<Formula<Term>, BadInput> {
        self.chain(&["+-", "*/"])
    }

    fn factor(&mut self) -> Result<Formula<Term>, BadInput> {
        if let Some(sign) = self.take("+-") {
            return Ok(Formula::Operation((Formula::Number(0.0), sign, self.factor()?).into()));
        }
        if self.take("(").is_some() {
            let inner = self.sum()?;
            return self.take(")").map(|_| inner).ok_or(bad_input!("a bracket is open; close it"));
        }
        let [Token::Operand(text), rest @ ..] = self.rest else {
            return Err(bad_input!("an operator lacks an operand; add a number or a quantity"));
        };
        self.rest = rest;
        text.parse().map(Formula::Number).or_else(|_| (self.read_term)(text).map(Formula::Term))
    }
}

impl<Term> Formula<Term> {
    pub fn parse(
        text: &str,
        read_term: fn(&str) -> Result<Term, BadInput>,
    ) -> Result<Formula<Term>, BadInput> {
        if text.len() > MOST_BYTES {
            return Err(bad_input!(
                "a formula is over the limit of {MOST_BYTES} bytes; shorten it"
            ));
        }
        let mut parser = Parser { rest: &tokens(text), read_term };
        let formula = parser.sum()?;
        match parser.rest {
            [] => Ok(formula),
            _ => Err(bad_input!("'{}' has a stray bracket or lacks an operator", printable(text))),
        }
    }

    /// From left to right.
    pub fn terms(&self) -> Vec<&Term> {
        match self {
            Formula::Number(_) => Vec::new(),
            Formula::Term(term) => vec![term],
            Formula::Operation(parts) => [parts.0.terms(), parts.2.terms()].concat(),
        }
    }

    /// Given the values of its [`Formula::terms`].
    pub fn value(&self, terms: &mut impl Iterator<Item = f64>) -> f64 {
        match self {
            Formula::Number(number) => *number,
            Formula::Term(_) => terms.next().unwrap_or(f64::NAN),
            Formula::Operation(parts) => {
                match (parts.0.value(terms), parts.1, parts.2.value(terms)) {
                    (left, '+', right) => left + right,
                    (left, '-', right) => left - right,
                    (left, '*', right) => left * right,
                    (left, _, right) => left / right,
                }
            }
        }
    }
}

/// A formula of format 1 was worked out from left to right. Gives it the brackets that keep that
/// meaning, or `None` if it needs none.
pub fn bracket_from_the_left(text: &str) -> Result<Option<String>, BadInput> {
    let (mut bracketed, mut is_sum, mut after_operand) = (String::new(), false, false);
    for token in tokens(text) {
        match token {
            Token::Sign('(' | ')') => {
                return Err(bad_input!(
                    "'{}' has brackets, and format 1 reads from left to right; put format = 2 at the top",
                    printable(text)
                ));
            }
            Token::Sign(operator) if after_operand => {
                if std::mem::replace(&mut is_sum, "+-".contains(operator)) && !is_sum {
                    bracketed = format!("({bracketed})");
                }
                bracketed += &format!(" {operator} ");
            }
            Token::Sign(sign) => bracketed.push(sign),
            Token::Operand(operand) => bracketed += operand,
        }
        after_operand = matches!(token, Token::Operand(_));
    }
    Ok(bracketed.starts_with('(').then_some(bracketed))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each term stands for its own length.
    fn value(text: &str) -> Result<f64, BadInput> {
        let formula = Formula::parse(text, |term| Ok(term.len() as f64))?;
        Ok(formula.value(&mut formula.terms().into_iter().copied()))
    }

    #[test]
    fn products_come_before_sums_and_brackets_before_both() {
        for (text, expected) in [
            ("abc / ab - 1 * 100", -98.5),
            ("(abc / ab - 1) * 100", 50.0),
            ("100*(1-a/size)", 75.0),
            ("8 / ab / 2 - 1 - 1", 0.0),
            ("-(a + 1e-1) * -10", 11.0),
            ("f(x=a - (b)) + 1", 13.0),
            ("size-1", 3.0),
        ] {
            assert_eq!(value(text).unwrap(), expected, "{text}");
        }
        for text in ["", "a +", "(a", "a)", "(a) (b)", "a * / b", &"(".repeat(100_000)] {
            assert!(value(text).is_err(), "{text}");
        }
    }

    #[test]
    fn format_1_gets_brackets_only_where_the_two_readings_differ() {
        let bracketed = |text| bracket_from_the_left(text).unwrap();
        assert_eq!(bracketed("a / b - 1 * -100").unwrap(), "(a / b - 1) * -100");
        assert_eq!(bracketed("a + b / f(c) - 1 * 2").unwrap(), "((a + b) / f(c) - 1) * 2");
        assert_eq!(bracketed("a / b * 100 - 1"), None);
        assert!(bracket_from_the_left("(a - 1) * 2").is_err());
    }
}
