//! The statements that real designs are made of, and that the passes on words and counts look for.

use super::scope::{Scope, one_of, pick};
use super::shapes::{Expr, Test};

impl Scope {
    pub fn datapath_statement(&self, kind: u8, [a, b]: &[Expr; 2], test: &Test) -> String {
        let Some(variable) = pick(&self.variables, kind / 16) else { return "pause".into() };
        let form = one_of(
            &[
                "present T then v := v + 1 else v := v - 1 end",
                "present case T do v := v + A case I1 do v := v - B case I2 do v := 5 end",
                "present T then v := A * v else v := B * ?Z end",
                "present T then v := v & ~0xF0 | A & 0xF0 end",
                "present T then v := v << 1 | 1 else v := v << 1 end",
                "[v := A; await T; emit W(v)]",
                "var t := A, u := A : Byte in await T; emit W(t * 3 + u); v := B end",
                "await (Byte(A) + ?Level & 7) + K tick",
                "await (Byte(A) + ?Level & 7) - K T",
                "abort sustain O when (?Level & 3) + K tick",
                "await K tick",
                "await 1K0 tick",
                "await 102K + 3 tick",
                "repeat K times pause; emit O end",
                "repeat 4K times present T then emit O end; pause end",
                "emit Sum(if I0 then v + 1 else if I1 then 0 else v)",
            ],
            kind,
        );
        let fill = |letter: char| match letter {
            'T' => self.test(test),
            'A' => self.expr(a),
            'O' => self.test(&Test::Own(kind)),
            'W' => pick(&self.valued, kind).expect("there are outputs").clone(),
            'B' => self.expr(b),
            _ => (1 + kind / 16 % 7).to_string(),
        };
        // A capital that stands alone or among digits is a hole.
        let words = form.split_inclusive(|c: char| !c.is_ascii_alphanumeric()).map(|word| {
            let letters: String = word.chars().filter(char::is_ascii_alphabetic).collect();
            match letters.as_str() {
                "v" => word.replace('v', variable),
                "T" | "A" | "B" | "K" | "O" | "W" => {
                    word.replace(&letters, &fill(letters.chars().next().expect("a letter")))
                }
                _ => word.into(),
            }
        });
        words.collect()
    }
}
