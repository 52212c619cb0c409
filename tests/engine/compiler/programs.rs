//! Random kernels on integers, with nested branches, loops, early exits, calls, local arrays and buffer accesses.

use super::Random;

pub const INPUTS: usize = 256;
pub const CHANNELS: usize = 4;

pub fn generate(seed: u64) -> String {
    let mut writer = Writer { random: Random(seed), functions: 0, loops: 0 };
    let mut text =
        format!("var<storage, read> input: array<u32>;\n#channels output u32 {CHANNELS}\nvar<private> g: u32;\n");
    for function in 0..3 {
        let body = writer.block(1 + function);
        text += &format!(
            "fn f{function}(id: u32, first: u32, p: ptr<function, u32>) -> u32 {{\n\
             var x = first; var y = input[id]; var z = id >> 4u; var t = array(3u, x, 5u, z, 7u);\n\
             {body}return x + 3u * y + 5u * z + t[z % 5u];\n}}\n"
        );
        writer.functions += 1;
    }
    // In half of the programs, about a third of the groups take the lean code.
    let first = if seed % 4 < 2 { "select(u32(c), 1u, usually(c))" } else { "u32(c)" };
    text + &format!(
        "fn usually(condition: bool) -> bool {{ return false; }}\n\
         fn main(id: u32) {{ let c = input[id] % 16u != 0u; var x = {first};\n\
         let y = f2(id, input[0], &x); output_set(0u, id, x + 7u * y + 11u * g); }}\n"
    )
}

struct Writer {
    random: Random,
    /// How many can be called.
    functions: usize,
    /// How many enclose the text at hand.
    loops: usize,
}

impl Writer {
    /// Replaces each `E` by an expression, `C` by a condition, `V` by a variable and `B` by a block.
    fn fill(&mut self, template: &str, depth: usize) -> String {
        let piece = |letter| match letter {
            'E' => self.expression(depth),
            'C' => {
                let template =
                    self.random.one_of(&["(E & 1u) == 0u", "(E < E)", "i32(E) >= i32(E)", "(E % 3u == 0u || E > 9u)"]);
                self.fill(template, depth.min(1))
            }
            'V' => self.random.one_of(&["x", "y", "z", "g", "(*p)", "t[x % 5u]", "t[z % 5u]", "t[1]"]).into(),
            'B' => format!("{{\n{}}}", self.block(depth)),
            other => String::from(other),
        };
        template.chars().map(piece).collect()
    }

    fn expression(&mut self, depth: usize) -> String {
        let leaves = ["V", "V", "z", "id", "(id & 15u)", "(id >> 4u)", "input[1]", "(z * 16u)"];
        let forms = [
            "V",
            "(E + E)",
            "(E - E)",
            "(E + 1u)",
            "(E * E)",
            "(E ^ E)",
            "(E >> 4u)",
            "(E & 15u)",
            "(E / E)",
            "(E / 7u + E % 10u)",
            "min(E, E)",
            "select(E, E, C)",
            "input[E & 255u]",
            "input[(id >> 4u) + (E & 15u)]",
            "input[(E & 63u) + id]",
            "input[select(z & 63u, 99u, C) + (id & 15u)]",
            "(array(3u, 1u, 4u, 1u, 5u, 9u)[E % 6u] >> 2u)",
        ];
        let template = self.random.one_of(if depth == 0 { &leaves } else { &forms[..] });
        self.fill(template, depth.saturating_sub(1))
    }

    fn block(&mut self, depth: usize) -> String {
        (0..1 + self.random.below(4)).map(|_| self.statement(depth) + "\n").collect()
    }

    fn statement(&mut self, depth: usize) -> String {
        let (counter, inner) = (format!("i{}", self.loops), depth.saturating_sub(1));
        match self.random.below(if depth == 0 { 6 } else { 12 }) {
            0 if self.loops > 0 => {
                let template = self.random.one_of(&["if C { x += 1u; break; }", "if C { y ^= z; continue; }"]);
                self.fill(template, 1)
            }
            1 => {
                let template =
                    self.random.one_of(&["if C { return E; }", "output_set(1u + E % 3u, id, output_get(1u, id) + E);"]);
                self.fill(template, 1)
            }
            2 if self.functions > 0 && self.loops < 2 && self.random.below(2) == 0 => {
                let function = self.random.below(self.functions);
                self.fill(&format!("{{ let r = f{function}(id, E, &y); V += r; }}"), 1)
            }
            0..6 => self.fill("V = E;", 2),
            6 | 7 => self.fill("if C B", inner),
            8 => self.fill("if C B else B", inner),
            9 => self.fill("switch E % 4u { case 0u, 2u: B default: B case 3u: { if C { break; } z += 1u; } }", inner),
            _ => {
                let templates = [
                    "for (var I = 0u; I < 3u; I++) { z += I; B }",
                    "for (var I = E & 3u; I < 4u; I++) B",
                    "{ var I = 0u; loop { B continuing { I++; break if I > 2u || C; } } }",
                ];
                let template = self.random.one_of(&templates).replace('I', &counter);
                self.loops += 1;
                let text = self.fill(&template, inner);
                self.loops -= 1;
                text
            }
        }
    }
}
