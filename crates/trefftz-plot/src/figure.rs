//! A sheet of SVG, and its rendering as PNG.

use std::io;

use base64::Engine;
use resvg::tiny_skia::{Color, Pixmap, PixmapPaint, Transform};
use resvg::usvg;

/// Pixels of the PNG for each unit of the SVG.
pub(crate) const DENSITY: f64 = 2.0;
pub(crate) const MARGIN: f64 = 18.0;
pub(crate) const INK: &str = "#1a1a1a";
pub(crate) const GREY: &str = "#555555";
/// The size of labels.
pub(crate) const SMALL: f64 = 12.0;

/// The words above and below a figure.
#[derive(Clone, Debug, Default)]
pub struct Caption {
    /// The first line.
    pub title: String,
    /// What is shown.
    pub subtitle: String,
    /// What to know about it, in sentences.
    pub notes: Vec<String>,
}

/// A finished drawing.
pub struct Figure {
    pub(crate) width: f64,
    /// How far down it is filled.
    pub(crate) height: f64,
    body: String,
    /// What lies beneath the lines, with its top left corner.
    image: Option<(Pixmap, [f64; 2])>,
}

/// Which point of a text stands at its place.
#[derive(Clone, Copy)]
pub(crate) enum Anchor {
    Start,
    Middle,
    End,
}

/// Text as XML holds it. Characters that XML forbids become blanks.
pub fn escape(text: &str) -> String {
    let text = text.replace(|own: char| own.is_control() || "\u{fffe}\u{ffff}".contains(own), " ");
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// Near enough for a layout, and rather too wide.
pub(crate) fn text_width(text: &str, size: f64) -> f64 {
    let share = |own: char| match own {
        ' ' | '.' | ',' | ':' | ';' | 'i' | 'j' | 'l' => 0.32,
        'f' | 'r' | 't' => 0.41,
        'm' | 'w' | 'M' | 'W' | '=' | '−' | '×' => 0.9,
        'A'..='Z' => 0.72,
        _ => 0.64,
    };
    size * text.chars().map(share).sum::<f64>()
}

/// Cuts the middle out of a text that is too wide.
pub(crate) fn shortened(text: &str, size: f64, width: f64) -> String {
    if text_width(text, size) <= width {
        return text.to_owned();
    }
    let letters: Vec<char> = text.chars().collect();
    let ends = |kept: usize| -> String {
        letters[..kept].iter().chain(&['…']).chain(&letters[letters.len() - kept..]).collect()
    };
    let fitting = (0..letters.len() / 2).map(ends).take_while(|own| text_width(own, size) <= width);
    fitting.last().unwrap_or_default()
}

impl Figure {
    /// Starts with a caption's first lines.
    pub(crate) fn new(width: f64, caption: &Caption) -> Self {
        let mut this = Self { width: width.ceil(), height: 12.0, body: String::new(), image: None };
        this.paragraph(&caption.title, 17.0, INK);
        this.paragraph(&caption.subtitle, 13.0, GREY);
        this
    }

    /// Ends with some notes.
    pub(crate) fn finish(mut self, notes: &[String]) -> Self {
        self.paragraph(&notes.join(" "), 11.0, GREY);
        self.height = (self.height + MARGIN).ceil();
        self
    }

    fn paragraph(&mut self, text: &str, size: f64, colour: &str) {
        const MOST_LINES: usize = 8;
        let (room, mut lines) = (self.width - 2.0 * MARGIN, Vec::<String>::new());
        // A number stays with its factor.
        for word in text.replace(" × ", "\u{a0}×\u{a0}").split_ascii_whitespace() {
            let is_last = lines.len() == MOST_LINES;
            match lines.last_mut() {
                Some(line) if is_last || text_width(&format!("{line} {word}"), size) <= room => {
                    line.extend([" ", word])
                }
                _ => lines.push(word.to_owned()),
            }
        }
        for line in lines {
            self.height += 1.4 * size;
            let style = format!(r#"font-size="{size}" fill="{colour}""#);
            let at = [MARGIN, self.height - 4.0];
            self.styled_text(at, Anchor::Start, &shortened(&line, size, room), &style);
        }
    }

    pub(crate) fn add(&mut self, element: &str) {
        self.body.extend([element, "\n"]);
    }

    /// A label whose letters have their middle at this height.
    pub(crate) fn text(&mut self, at: [f64; 2], anchor: Anchor, text: &str) {
        self.styled_text(at, anchor, text, "");
    }

    pub(crate) fn styled_text(
        &mut self,
        [x, y]: [f64; 2],
        anchor: Anchor,
        text: &str,
        style: &str,
    ) {
        let (anchor, y, text) =
            (["start", "middle", "end"][anchor as usize], y + 4.0, escape(text));
        self.add(&format!(
            r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}" {style}>{text}</text>"#
        ));
    }

    /// A label that reads upwards.
    pub(crate) fn upright_text(&mut self, [x, y]: [f64; 2], text: &str) {
        let turn = format!(r#"transform="rotate(-90 {x:.1} {y:.1})""#);
        self.styled_text([x, y], Anchor::Middle, text, &turn);
    }

    pub(crate) fn line(&mut self, points: &[[f64; 2]], style: &str) {
        self.add(&format!(r#"<path d="{}" fill="none" {style}/>"#, path(points)));
    }

    pub(crate) fn rule(&mut self, points: &[[f64; 2]]) {
        self.line(points, &format!(r#"stroke="{GREY}" stroke-width="0.8""#));
    }

    pub(crate) fn polygon(&mut self, points: &[[f64; 2]], style: &str) {
        self.add(&format!(r#"<path d="{}Z" {style}/>"#, path(points)));
    }

    /// A row of keys below what there is. `sample` draws the one with a number, from a point 28 to the right.
    pub(crate) fn legend(&mut self, labels: &[&str], sample: impl Fn(&mut Self, usize, [f64; 2])) {
        let mut x = f64::INFINITY;
        for (index, label) in labels.iter().enumerate() {
            let label = shortened(label, SMALL, self.width - 2.0 * MARGIN - 36.0);
            let width = 36.0 + text_width(&label, SMALL);
            if x + width > self.width - MARGIN {
                (x, self.height) = (MARGIN, self.height + 19.0);
            }
            sample(self, index, [x, self.height - 9.0]);
            self.text([x + 36.0, self.height - 9.0], Anchor::Start, &label);
            x += width + 20.0;
        }
        self.height += 5.0;
    }

    /// The corner lies on whole units.
    pub(crate) fn underlay(&mut self, image: Pixmap, corner: [f64; 2]) {
        self.image = Some((image, corner));
    }

    fn document(&self, ground: &str) -> String {
        let Self { width, height, body, .. } = self;
        format!(
            r#"<?xml version="1.0" encoding="UTF-8"?>
<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="DejaVu Sans, Verdana, sans-serif" font-size="{SMALL}" fill="{INK}" stroke-linejoin="round">
{ground}{body}</svg>
"#
        )
    }

    /// The content of an `.svg` file.
    pub fn svg(&self) -> io::Result<String> {
        let mut ground = String::from("<rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n");
        if let Some((image, [x, y])) = &self.image {
            let data = base64::prelude::BASE64_STANDARD.encode(encode(image)?);
            let [width, height] =
                [image.width(), image.height()].map(|own| f64::from(own) / DENSITY);
            ground += &format!(
                "<image x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\" xlink:href=\"data:image/png;base64,{data}\"/>\n"
            );
        }
        Ok(self.document(&ground))
    }

    /// The content of a `.png` file.
    pub fn png(&self) -> io::Result<Vec<u8>> {
        let fonts = usvg::FontdbResolver::new(|| {
            let mut fonts = usvg::fontdb::Database::new();
            fonts.load_font_data(dejavu::sans::regular().to_vec());
            fonts
        });
        let resolvers = usvg::Resolvers { font: &fonts, ..Default::default() };
        let tree = usvg::Tree::from_str(&self.document(""), &usvg::Options::default(), &resolvers)
            .map_err(io::Error::other)?;
        let mut sheet = Pixmap::new((DENSITY * self.width) as u32, (DENSITY * self.height) as u32)
            .ok_or_else(|| io::Error::other("the picture has no size"))?;
        sheet.fill(Color::WHITE);
        if let Some((image, corner)) = &self.image {
            let ([x, y], paint) =
                (corner.map(|own| (DENSITY * own) as i32), PixmapPaint::default());
            sheet.draw_pixmap(x, y, image.as_ref(), &paint, Transform::identity(), None);
        }
        let scale = Transform::from_scale(DENSITY as f32, DENSITY as f32);
        resvg::render(&tree, scale, &mut sheet.as_mut());
        encode(&sheet)
    }
}

/// The image is opaque.
fn encode(image: &Pixmap) -> io::Result<Vec<u8>> {
    let colours: Vec<u8> = image.data().chunks(4).flat_map(|own| &own[..3]).copied().collect();
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, image.width(), image.height());
    encoder.set_color(png::ColorType::Rgb);
    // Flat colours shrink best as they are.
    encoder.set_filter(png::Filter::NoFilter);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(&colours)?;
    writer.finish()?;
    Ok(bytes)
}

/// The `d` of a line through some points.
pub(crate) fn path(points: &[[f64; 2]]) -> String {
    let pairs: Vec<String> = points.iter().map(|[x, y]| format!("{x:.1} {y:.1}")).collect();
    format!("M{}", pairs.join(" "))
}

pub(crate) fn corners([left, top]: [f64; 2], [right, bottom]: [f64; 2]) -> [[f64; 2]; 4] {
    [[left, top], [right, top], [right, bottom], [left, bottom]]
}
