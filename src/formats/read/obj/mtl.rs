//! MTL, OBJ's material library. tobj parses its factors, once their text has been made safe for it.

use std::path::Path;
use std::sync::Arc;

use glam::{Mat2, Vec2, Vec3};

use super::super::heights::{ALPHA, Form};
use super::{Result, SceneBuilder, bump, text};
use crate::hashed::HashMap;
use crate::scene::{Alpha, Diagnostic, Finish, Map, Material, Sampler, Texture, Wrap, srgb};
use crate::tessellate::Displacement;

/// What a material's statements say beside its factors.
#[derive(Default)]
struct Entry {
    name: String,
    /// The rest of each map's line.
    color: Option<String>,
    opacity: Option<String>,
    emission: Option<String>,
    normal: Option<String>,
    /// This is meant for heights, but often holds normals.
    bump: Option<String>,
    displacement: Option<String>,
    roughness: Option<String>,
    metallic: Option<String>,
}

/// Each material of the library at `path`, with its name.
pub(super) fn read(
    library: &str,
    path: &Path,
    scene: &mut SceneBuilder,
) -> Result<Vec<(String, Material)>> {
    let (factors, entries) = split(library)?;
    let (factors, _) = tobj::load_mtl_buf(&mut factors.as_bytes()).map_err(Diagnostic::new)?;
    let mut reader = Reader {
        path,
        scene,
        is_ours: library.starts_with("# Written by teaset"),
        bump_maps: HashMap::default(),
    };
    let convert = |(factors, entry): (tobj::Material, Entry)| {
        let mut material = reader.material(&factors, &entry);
        // This is how we write one that has no name.
        let number = entry
            .name
            .strip_prefix("material")
            .filter(|_| reader.is_ours);
        if number.is_none_or(|number| number.parse::<u32>().is_err()) {
            material.name = entry.name[..].into();
        }
        (entry.name, material)
    };
    Ok(factors.into_iter().zip(entries).map(convert).collect())
}

/// The factors in the one form that tobj takes without complaint, and the rest.
fn split(library: &str) -> Result<(String, Vec<Entry>)> {
    let has_name = |line: &str| {
        let start = line.get(..4).unwrap_or_default().to_ascii_lowercase();
        ["newm", "map_", "bump", "norm", "disp"].contains(&start.as_str())
    };
    let mut factors = String::new();
    let mut entries: Vec<Entry> = Vec::new();
    for (line, content) in text::lines_with_names(library, has_name) {
        let (keyword, rest) = content
            .split_once(char::is_whitespace)
            .unwrap_or((&content, ""));
        let keyword = keyword.to_ascii_lowercase();
        let rest = rest.trim();
        if keyword == "newmtl" {
            entries.push(Entry {
                name: rest.into(),
                ..Entry::default()
            });
            factors += &format!("newmtl {}\n", entries.len());
        }
        let Some(entry) = entries.last_mut().filter(|_| !rest.is_empty()) else {
            continue;
        };
        let numbers = || {
            rest.split_whitespace()
                .filter(|&word| word != "-halo")
                .map(|word| text::number(word, line))
        };
        let mut factor = |name: &str| {
            if let Some(Ok(value)) = numbers().next() {
                factors += &format!("{name} {value}\n");
            }
        };
        match keyword.as_str() {
            "kd" | "ke" if !rest.starts_with(['s', 'x']) => {
                let channels = numbers().collect::<Result<Vec<f64>>>();
                match (keyword.as_str(), channels.as_deref()) {
                    (_, Ok([red, green, blue, ..] | [red @ green @ blue])) => {
                        factors += &format!("K{} {red} {green} {blue}\n", &keyword[1..]);
                    }
                    ("ke", _) => {}
                    (_, Ok(_)) => return Err(Diagnostic::at(line, "a colour has 1 or 3 numbers")),
                    (_, Err(error)) => return Err(error.clone()),
                }
            }
            "d" => factor("d"),
            "tr" => factor("Tr"),
            "pr" => factor("Pr"),
            "pm" => factor("Pm"),
            "map_kd" => entry.color = Some(rest.into()),
            "map_d" => entry.opacity = Some(rest.into()),
            "map_ke" => entry.emission = Some(rest.into()),
            "map_pr" => entry.roughness = Some(rest.into()),
            "map_pm" => entry.metallic = Some(rest.into()),
            "norm" | "map_kn" => entry.normal = Some(rest.into()),
            "disp" | "map_disp" => entry.displacement = Some(rest.into()),
            "bump" | "map_bump" => entry.bump = Some(rest.into()),
            _ => {}
        }
    }
    Ok((factors, entries))
}

/// The options of a map, and the name of its image.
struct Statement<'a> {
    sampler: Sampler,
    strength: f32,
    /// The value of black, and what white adds to that.
    levels: Option<Vec2>,
    /// That which holds its values, if it is a map of heights.
    channel: usize,
    name: &'a str,
}

impl<'a> Statement<'a> {
    fn parse(line: &'a str) -> Self {
        let mut statement = Self {
            sampler: Sampler::default(),
            strength: 1.0,
            levels: None,
            channel: 0,
            name: line,
        };
        let rest = statement.take_options(line);
        // Some programs put options after the name.
        let is_option = |&(place, _): &(usize, &str)| {
            rest[..place].ends_with([' ', '\t']) && rest[..place].contains('.')
        };
        let end = rest
            .match_indices('-')
            .find(is_option)
            .map_or(rest.len(), |(place, _)| place);
        let after = statement.take_options(&rest[end..]);
        let are_options = after.is_empty() || after.starts_with('#');
        statement.name = if are_options {
            rest[..end].trim_end()
        } else {
            rest
        };
        statement
    }

    /// Applies the options that `line` starts with, and returns the rest.
    fn take_options(&mut self, line: &'a str) -> &'a str {
        let mut rest = line;
        let mut words = text::Words(line);
        while let Some(option) = words.next() {
            let most = match option {
                "-o" | "-s" | "-t" => 3,
                "-mm" => 2,
                "-bm" | "-boost" | "-texres" => 1,
                "-blendu" | "-blendv" | "-cc" | "-clamp" | "-imfchan" | "-type" | "-colorspace" => {
                    0
                }
                _ => break,
            };
            let mut numbers = Vec::new();
            while numbers.len() < most
                && let Some(Ok(number)) = words.clone().next().map(|word| text::number(word, 0))
            {
                numbers.push(number as f32);
                words.next();
            }
            let setting = if most == 0 { words.next() } else { None };
            let pair =
                |blank: f32| Vec2::from([0, 1].map(|k| numbers.get(k).copied().unwrap_or(blank)));
            match (option, setting) {
                ("-s", _) => self.sampler.transform.matrix2 = Mat2::from_diagonal(pair(1.0)),
                ("-o", _) => self.sampler.transform.translation = pair(0.0),
                ("-mm", _) => self.levels = Some(pair(0.0).with_y(pair(1.0).y)),
                ("-bm", _) => self.strength = pair(1.0).x,
                ("-clamp", Some("on")) => self.sampler.wrap = [Wrap::Clamp; 2],
                ("-imfchan", Some("g")) => self.channel = 1,
                ("-imfchan", Some("b")) => self.channel = 2,
                ("-imfchan", Some("m")) => self.channel = ALPHA,
                _ => {}
            }
            rest = words.0.trim();
        }
        rest
    }
}

struct Reader<'a> {
    path: &'a Path,
    scene: &'a mut SceneBuilder,
    /// Then every statement means what it says.
    is_ours: bool,
    /// The normal maps that have been made of heights, by the address of those and their channel.
    bump_maps: HashMap<(usize, usize), Arc<Texture>>,
}

impl Reader<'_> {
    fn map(&mut self, line: Option<&String>) -> Option<Map> {
        let Statement { sampler, name, .. } = Statement::parse(line?);
        let texture = self.scene.texture(self.path, without_remark(name))?;
        Some(Map { texture, sampler })
    }

    fn bump_map(&mut self, line: Option<&String>) -> Option<Map> {
        let mut map = self.map(line)?;
        if !bump::holds_normals(&map.texture) {
            let channel = Statement::parse(line?).channel;
            let key = (Arc::as_ptr(&map.texture).addr(), channel);
            if !self.bump_maps.contains_key(&key) {
                self.scene
                    .check_texture_room()
                    .map_err(|error| self.scene.warn(error))
                    .ok()?;
                let normals = bump::normals_of(&map.texture, channel, map.sampler.wrap[0]);
                self.bump_maps.insert(key, self.scene.keep_texture(normals));
            }
            map.texture = self.bump_maps[&key].clone();
        }
        Some(map)
    }

    /// Without `-mm` its scale is left open, to be set from the model's size.
    fn displacement(&mut self, line: &str) -> Option<Displacement> {
        let statement = Statement::parse(line);
        let form = Form {
            channel: statement.channel,
            is_clamped: statement.sampler.wrap.map(|wrap| wrap == Wrap::Clamp),
        };
        let name = without_remark(statement.name);
        let mut displacement = self.scene.displacement(self.path, name, form)?;
        displacement.transform = statement.sampler.transform;
        match statement.levels.map(|levels| levels.as_dvec2().to_array()) {
            None => displacement.scale = f64::NAN,
            // With no gain, the map has no say.
            Some([base, 0.0]) if base != 0.0 => {
                displacement = Displacement::map([1, 1], vec![1.5]).ok()?;
                displacement.scale = base;
            }
            Some([_, 0.0]) => displacement.scale = 0.0,
            Some([base, gain]) => {
                (displacement.scale, displacement.midlevel) = (gain, -base / gain)
            }
        }
        Some(displacement)
    }

    fn material(&mut self, factors: &tobj::Material, entry: &Entry) -> Material {
        let extra = |name: &str| factors.unknown_param.get(name)?.parse::<f32>().ok();
        let mut material = Material {
            color: factors.diffuse.map(Vec3::from),
            displacement: entry
                .displacement
                .as_ref()
                .and_then(|line| self.displacement(line)),
            ..Material::default()
        };
        if let Some(Map { texture, sampler }) = self.map(entry.color.as_ref()) {
            material.texture = Some(texture);
            material.sampler = sampler;
            // Exporters leave black or grey here beside a texture, and mean nothing by it.
            material
                .color
                .take_if(|color| !self.is_ours && color.min_element() == color.max_element());
        }

        // Exporters disagree on which way these run, so one that hides a surface is taken for a slip.
        let opacity = factors
            .dissolve
            .or(extra("Tr").map(|transparency| 1.0 - transparency));
        material = material.with_opacity(
            opacity
                .filter(|&opacity| opacity > 0.0 || self.is_ours)
                .unwrap_or(1.0),
        );
        if let Some(map) = self.map(entry.opacity.as_ref()) {
            self.add_opacity_map(&mut material, &map);
        }

        material.emission_map = self.map(entry.emission.as_ref());
        let emission = factors.emissive.map(|color| {
            // What is above 1 is a strength, which keeps the hue.
            let color = Vec3::from(color).clamp(Vec3::ZERO, Vec3::splat(Material::MAX_EMISSION));
            let strength = color.max_element().max(1.0);
            strength * srgb::to_linear(color / strength)
        });
        let has_map = material.emission_map.is_some();
        let blank = if has_map { Vec3::ONE } else { Vec3::ZERO };
        material.emission = emission
            .filter(|&color| color != Vec3::ZERO)
            .unwrap_or(blank);

        material.normal_map = match self.map(entry.normal.as_ref()) {
            None => self.bump_map(entry.bump.as_ref()),
            normals => normals,
        };
        if let (Some(line), Some(_)) = (
            entry.normal.as_ref().or(entry.bump.as_ref()),
            &material.normal_map,
        ) {
            material.normal_scale = Statement::parse(line).strength;
        }

        let maps = [
            self.map(entry.roughness.as_ref()),
            self.map(entry.metallic.as_ref()),
        ];
        let [roughness, metallic] =
            [(extra("Pr"), &maps[0]), (extra("Pm"), &maps[1])].map(|(factor, map)| {
                factor
                    .or(map.as_ref().map(|_| 1.0))
                    .map(|factor| factor.clamp(0.0, 1.0))
            });
        material.finish = roughness.or(metallic).map(|_| Finish {
            metallic: metallic.unwrap_or(0.0),
            roughness: roughness.unwrap_or(0.5),
        });
        material.finish_map = self.finish_map(maps);
        material
    }

    /// Makes the alpha of the material's texture that of `map` or, if it has none, its brightness.
    fn add_opacity_map(&mut self, material: &mut Material, map: &Map) {
        let mask = &map.texture;
        let has_alpha = mask.pixels.iter().any(|pixel| pixel[3] < 255);
        let alpha = |pixel: [u8; 4]| pixel[if has_alpha { 3 } else { 1 }];
        if !(has_alpha
            && material
                .texture
                .as_ref()
                .is_some_and(|own| Arc::ptr_eq(own, mask)))
        {
            if let Err(error) = self.scene.check_texture_room() {
                return self.scene.warn(error);
            }
            let base = material.texture.take();
            let size = base
                .iter()
                .map(|base| base.size)
                .chain([mask.size])
                .max_by_key(|size| size[0] * size[1]);
            let size = size.unwrap_or(mask.size);
            let pixel = |index: usize| {
                let [red, green, blue, _] = base
                    .as_ref()
                    .map_or([255; 4], |base| base.under(index, size));
                [red, green, blue, alpha(mask.under(index, size))]
            };
            let pixels = (0..size[0] as usize * size[1] as usize)
                .map(pixel)
                .collect();
            material.texture = Some(self.scene.keep_texture(Texture::new(size, pixels)));
            if base.is_none() {
                material.sampler = map.sampler;
            }
        }
        // A cut-out needs no sorting, and so looks right from every side.
        let partial = mask
            .pixels
            .iter()
            .filter(|&&pixel| (16..240).contains(&alpha(pixel)))
            .count();
        let is_cut_out = material.alpha == Alpha::Opaque && partial < mask.pixels.len() / 8 + 1;
        material.alpha = if is_cut_out {
            Alpha::Mask(0.5)
        } else {
            Alpha::Blend
        };
    }

    /// One map from those of the roughness and of how metallic it is.
    fn finish_map(&mut self, maps: [Option<Map>; 2]) -> Option<Map> {
        let largest = maps
            .iter()
            .flatten()
            .max_by_key(|map| map.texture.pixels.len())?;
        self.scene
            .check_texture_room()
            .map_err(|error| self.scene.warn(error))
            .ok()?;
        let size = largest.texture.size;
        let channel = |map: &Option<Map>, index: usize, channel: usize| {
            map.as_ref()
                .map_or(255, |map| map.texture.under(index, size)[channel])
        };
        let pixel = |index: usize| {
            let [green, blue] = [0, 1].map(|map| channel(&maps[map], index, map + 1));
            [255, green, blue, 255]
        };
        let pixels = (0..largest.texture.pixels.len()).map(pixel).collect();
        Some(Map {
            texture: self.scene.keep_texture(Texture::new(size, pixels)),
            sampler: largest.sampler,
        })
    }
}

/// The names of files, without a comment that may follow them.
pub(super) fn without_remark(names: &str) -> &str {
    let is_after_extension = |&(mark, _): &(usize, &str)| {
        let before = names[..mark].trim_end();
        before
            .rsplit_once('.')
            .is_some_and(|(_, extension)| (3..=4).contains(&extension.len()))
    };
    let mark = names.match_indices('#').take(8).find(is_after_extension);
    mark.map_or(names, |(mark, _)| names[..mark].trim_end())
}
