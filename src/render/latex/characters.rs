//! Any character as LaTeX. None passes through unless it is known to be harmless.

/// Symbols that get the spacing of an operator when they stand between spaces.
const OPERATORS: &str = r"
    + + - - − - * * = = < < > > : : | \mid · \cdot ∘ \circ → \rightarrow ← \leftarrow
    ↔ \leftrightarrow ⇒ \Rightarrow ⇐ \Leftarrow ⇔ \Leftrightarrow ↦ \mapsto ⟶ \longrightarrow
    ↝ \rightsquigarrow ⇓ \Downarrow ⇑ \Uparrow ↓ \downarrow ↑ \uparrow ≡ \equiv ≠ \neq ≤ \leq
    ≥ \geq ≈ \approx ∼ \sim × \times ÷ \div ± \pm ⊕ \oplus ⊗ \otimes ⊙ \odot ∧ \wedge ∨ \vee
    ∪ \cup ∩ \cap ⊎ \uplus ∈ \in ∉ \notin ⊂ \subset ⊆ \subseteq ⊢ \vdash ⊨ \models ∥ \parallel
    ▷ \triangleright ◁ \triangleleft ⋆ \star ⋄ \diamond ⊔ \sqcup ⊓ \sqcap ⊸ \multimap ∷ \mathbin{::}
    ⊑ \sqsubseteq ⊒ \sqsupseteq ⊃ \supset ⊇ \supseteq ∖ \setminus ‖ \parallel ∣ \mid ≺ \prec ≻ \succ
    ≼ \preceq ≽ \succeq ≅ \cong ≃ \simeq ≜ \triangleq ≐ \doteq ≔ \mathrel{:=} ⊣ \dashv ⊩ \Vdash ⊖ \ominus
    ⊘ \oslash ⊛ \circledast ⊞ \boxplus ⊠ \boxtimes ⊲ \vartriangleleft ⊳ \vartriangleright ∗ \ast ∙ \bullet
    ↪ \hookrightarrow ↠ \twoheadrightarrow ⇀ \rightharpoonup ⇝ \rightsquigarrow ⟹ \Longrightarrow
    ⟼ \longmapsto ⟵ \longleftarrow ↣ \rightarrowtail ≪ \ll ≫ \gg ⋈ \bowtie ∋ \ni ∓ \mp ⊻ \veebar";

const ORDINARY: &str = r#"
    □ \rhojhole • {\bullet} ∅ \emptyset … {\ldots} ⟨ \langle ⟩ \rangle ⌜ \ulcorner ⌝ \urcorner
    ⌞ \llcorner ⌟ \lrcorner ⌈ \lceil ⌉ \rceil ⌊ \lfloor ⌋ \rfloor ⟦ [\![ ⟧ ]\!]
    ⟪ \langle\!\langle ⟫ \rangle\!\rangle { \{ } \} # \# $ \mathdollar % \% & \& _ \_
    \ \backslash ^ \hat{\mkern9mu} ~ {\sim} " \mbox{\ttfamily\char34} ` \mbox{`} ' {}' ′ {}'
    ’ \mbox{'} ‘ \mbox{`} “ \mbox{``} ” \mbox{''} – \mbox{--} — \mbox{---} ° {}^\circ
    § \mathsection † {\dagger} ¬ \neg ⊥ \bot ⊤ \top ∀ \forall ∃ \exists ∞ \infty ♯ \sharp
    ■ \blacksquare ∂ \partial ∇ \nabla ♭ \flat ♮ \natural ◇ \Diamond ○ \bigcirc ★ \bigstar ✓ \checkmark
    ⋮ \vdots ⋯ {\cdots} 𝔹 \mathbb{B} ℝ \mathbb{R} ℚ \mathbb{Q} ℘ \wp
    ℓ \ell ℕ \mathbb{N} ℤ \mathbb{Z}
    α \alpha β \beta γ \gamma δ \delta ε \varepsilon ϵ \epsilon ζ \zeta η \eta θ \theta
    ϑ \vartheta ι \iota κ \kappa λ \lambda μ \mu µ \mu ν \nu ξ \xi π \pi ϖ \varpi ρ \rho
    ϱ \varrho σ \sigma ς \varsigma τ \tau υ \upsilon φ \varphi ϕ \phi χ \chi ψ \psi ω \omega
    Γ \Gamma Δ \Delta Θ \Theta Λ \Lambda Ξ \Xi Π \Pi Σ \Sigma Υ \Upsilon Φ \Phi Ψ \Psi Ω \Omega"#;

/// Combining marks, each with its accent.
const ACCENTS: &str = "\u{300} \\grave \u{301} \\acute \u{302} \\hat \u{303} \\tilde \u{304} \\bar \
                       \u{307} \\dot \u{308} \\ddot \u{30c} \\check";

/// The letters of the font `wncyi10`, in rows, each with its first slot. A `-` skips one.
const CYRILLIC: [(usize, &str); 3] = [
    (0, "ЊЉЏЭІЄЂЋњљџэієђћЮЖЙЁ---Яюжйё---я"),
    (65, "АБЦДЕФГХИЈКЛМНОПЧРСТУВЩШЫЗ---ЬЪ"),
    (97, "абцдефгхијклмнопчрстувщшыз---ьъ"),
];

fn look_up(table: &'static str, wanted: char) -> Option<&'static str> {
    let mut words = table.split_ascii_whitespace();
    std::iter::from_fn(|| words.next().zip(words.next()))
        .find_map(|(key, command)| key.starts_with(wanted).then_some(command))
}

pub fn operator(character: char) -> Option<&'static str> {
    look_up(OPERATORS, character)
}

fn is_accent(character: char) -> bool {
    ('\u{300}'..='\u{36f}').contains(&character)
}

/// Whether LaTeX's default font encoding can compose it.
fn is_latin(character: char) -> bool {
    ('À'..='ž').contains(&character) && !"×÷ÐðÞþĄąĐđĘęĦħĮįĸĿŀŉŊŋŦŧŲų".contains(character)
}

/// Each character of `text` with the combining marks after it, and its position.
pub fn clusters(text: &str) -> impl Iterator<Item = (usize, &str)> {
    /// Accents nest, and TeX has only 255 levels.
    const MARKS: usize = 2;
    let mut start = 0;
    std::iter::from_fn(move || {
        let mut characters = text[start..].chars();
        let base = characters.next()?.len_utf8();
        let marks = characters.take(MARKS).take_while(|mark| is_accent(*mark));
        let at = start;
        start += base + marks.map(char::len_utf8).sum::<usize>();
        Some((at, &text[at..start]))
    })
}

/// A cluster in math mode, with no space around it. What has no glyph shows its code point.
pub fn symbol(cluster: &str) -> String {
    let code_point = |character: char| format!("\\rhojchar{{{:04X}}}", u32::from(character));
    let mut characters = cluster.chars();
    let base = match characters.next().unwrap_or_default() {
        '|' => "|".to_owned(),
        c if c.is_ascii_alphanumeric() || "()[],.;!?/@".contains(c) => c.to_string(),
        c if is_latin(c) => format!("\\textit{{{c}}}"),
        c if let Some(command) = look_up(ORDINARY, c) => command.to_owned(),
        c if let Some(command) = operator(c) => format!("{{{command}}}"),
        c => (CYRILLIC.iter())
            .find_map(|(first, row)| Some(first + row.chars().position(|letter| letter == c)?))
            .map_or_else(|| code_point(c), |slot| format!("\\rhojcyrillic{{{slot}}}")),
    };
    characters.fold(base, |inner, mark| match look_up(ACCENTS, mark) {
        Some(accent) => format!("{accent}{{{inner}}}"),
        None => inner + &code_point(mark),
    })
}

/// About how many letters wide a cluster is.
pub fn width(cluster: &str) -> usize {
    if cluster.len() > 1 { 1 + 4 * symbol(cluster).matches("\\rhojchar").count() } else { 1 }
}

/// How many letters may follow each other with no place for a line break.
pub const UNBROKEN: usize = 24;
/// Where lines of the source are wrapped. TeX reads none that is longer than its buffer.
pub const SOURCE_WIDTH: usize = 90;

/// `text` in text mode.
pub fn prose(text: &str) -> String {
    let (mut written, mut line_start, mut unbroken) = (String::new(), 0, 0);
    for (_, cluster) in clusters(text.trim()) {
        let is_space = cluster.trim().is_empty();
        let is_plain =
            |c: char| c.is_ascii_alphanumeric() || is_latin(c) || ",.;:!?()-'/".contains(c);
        unbroken = if is_space { 0 } else { unbroken + width(cluster) };
        if unbroken > UNBROKEN {
            written += "\\allowbreak%\n";
            (line_start, unbroken) = (written.len(), 0);
        }
        if !is_space && cluster.chars().all(is_plain) {
            written += cluster;
        } else if !is_space {
            written += &format!("\\({}\\)", symbol(cluster));
        } else if written.len() - line_start > SOURCE_WIDTH {
            written += "\n";
            line_start = written.len();
        } else if !written.ends_with([' ', '\n']) {
            written += " ";
        }
    }
    written
}
