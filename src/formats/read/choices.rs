//! What a user can choose when a file is read.

/// What becomes of a file's instances.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Instances {
    /// Everything goes into one object.
    Copied,
    #[default]
    Kept,
    /// They are kept, but all meshes of a file that has a skeleton stay on their nodes, in one figure.
    OnSkeleton,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Choices {
    pub instances: Instances,
    /// Whether the meshes that a file declares to be cages are taken as polygons.
    pub no_smooth: bool,
    pub variants: Vec<Variant>,
}

/// A variant of a USD file.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Variant {
    /// The path of the only prim that it is for.
    pub prim: Option<String>,
    pub set: String,
    pub name: String,
}

impl Variant {
    /// Reads `SET=NAME`, or `/PRIM{SET=NAME}` as USD writes it.
    pub fn parse(text: &str) -> Result<Self, &'static str> {
        let on_prim = text.strip_suffix('}').and_then(|own| own.split_once('{'));
        let (prim, choice) = on_prim.map_or((None, text), |(prim, choice)| (Some(prim), choice));
        match choice.split_once('=') {
            Some((set, name)) if !(set.is_empty() || name.is_empty() || set.starts_with('/')) => {
                Ok(Self {
                    prim: prim.map(Into::into),
                    set: set.into(),
                    name: name.into(),
                })
            }
            _ => Err("it must be SET=NAME, or /PRIM{SET=NAME}"),
        }
    }
}
