//! The value of an attribute over time. It needs no stage, and so can outlive one. Times are time codes.

use std::slice::from_ref;

use bytemuck::{Pod, cast_slice};
use glam::{DAffine3, DMat4, DQuat, DVec3, DVec4};
use openusd::gf::f16;
use openusd::sdf::Value;

#[derive(Debug)]
pub(super) struct Track {
    /// They rise. A constant has none.
    times: Vec<f64>,
    values: Vec<Value>,
}

/// Tuples, stored end to end.
#[derive(Clone, Debug, Default)]
pub(super) struct Numbers {
    pub width: usize,
    pub values: Vec<f64>,
}

impl Numbers {
    pub fn len(&self) -> usize {
        self.values.len() / self.width.max(1)
    }

    /// What a tuple lacks is taken from `blank`.
    pub fn row(&self, index: usize, blank: DVec4) -> DVec4 {
        let own = &self.values[index * self.width..][..self.width];
        DVec4::from(std::array::from_fn(|k| {
            own.get(k).copied().unwrap_or(blank[k])
        }))
    }
}

impl Track {
    /// `None` for a value that is blocked.
    pub fn constant(value: Value) -> Option<Self> {
        (!is_blocked(&value)).then(|| Self {
            times: Vec::new(),
            values: vec![value],
        })
    }

    pub fn of_samples(mut samples: Vec<(f64, Value)>) -> Option<Self> {
        samples.retain(|(time, _)| time.is_finite());
        samples.sort_by(|a, b| a.0.total_cmp(&b.0));
        samples.dedup_by_key(|(time, _)| *time);
        if samples.array_windows().all(|[a, b]| a.1 == b.1) {
            return Self::constant(samples.pop()?.1);
        }
        let (times, values) = samples.into_iter().unzip();
        Some(Self { times, values })
    }

    /// A constant of the sample that holds at `time`.
    pub fn frozen(&self, time: f64) -> Self {
        Self {
            times: Vec::new(),
            values: vec![self.values[self.sample_at(time)].clone()],
        }
    }

    pub fn times(&self) -> &[f64] {
        &self.times
    }

    pub fn is_animated(&self) -> bool {
        !self.times.is_empty()
    }

    /// About how many numbers it holds.
    pub fn size(&self) -> usize {
        self.values
            .iter()
            .map(|value| 8 + with_numbers(value).map_or(0, |own| own.count()))
            .sum()
    }

    /// Whether all its samples have as many numbers.
    pub fn keeps_length(&self) -> bool {
        let count = |value: &Value| with_numbers(value).map(|own| own.count());
        self.values
            .array_windows()
            .all(|[a, b]| count(a) == count(b))
    }

    /// The number of the last sample up to `time`, or else of the first.
    fn sample_at(&self, time: f64) -> usize {
        self.times
            .partition_point(|&own| own <= time)
            .saturating_sub(1)
    }

    /// The time of the sample that [`Track::held`] gives.
    pub fn held_since(&self, time: f64) -> Option<f64> {
        self.times.get(self.sample_at(time)).copied()
    }

    pub fn held(&self, time: f64) -> Option<&Value> {
        Some(&self.values[self.sample_at(time)]).filter(|value| !is_blocked(value))
    }

    /// For integers, which do not change between samples.
    pub fn held_numbers(&self, time: f64) -> Option<Numbers> {
        Some(with_numbers(self.held(time)?)?.widened())
    }

    /// The numbers of the next sample, and how far `time` is on the way to it. `None` if they cannot be mixed.
    fn next(&self, time: f64, before: &Numbers) -> Option<(Numbers, f64)> {
        let index = self.sample_at(time);
        let &[start, end] = self.times.get(index..)?.first_chunk()?;
        let after = (time > start)
            .then(|| with_numbers(&self.values[index + 1]))??
            .widened();
        (after.values.len() == before.values.len()).then(|| (after, (time - start) / (end - start)))
    }

    /// They are interpolated linearly.
    pub fn numbers(&self, time: f64) -> Option<Numbers> {
        let mut numbers = self.held_numbers(time)?;
        if let Some((next, share)) = self.next(time, &numbers) {
            for (own, next) in numbers.values.iter_mut().zip(next.values) {
                *own += share * (next - *own);
            }
        }
        Some(numbers)
    }

    pub fn number(&self, time: f64) -> Option<f64> {
        self.numbers(time)?.values.first().copied()
    }

    pub fn vectors(&self, time: f64) -> Vec<DVec3> {
        let numbers = self
            .numbers(time)
            .filter(|own| own.width == 3)
            .unwrap_or_default();
        numbers
            .values
            .chunks_exact(3)
            .map(DVec3::from_slice)
            .collect()
    }

    /// They are interpolated along the shorter arc.
    pub fn rotations(&self, time: f64) -> Vec<DQuat> {
        let rotations = |numbers: &Numbers| -> Vec<DQuat> {
            let unit = |&[w, x, y, z]: &[f64; 4]| DVec4::new(x, y, z, w).normalize_or(DVec4::W);
            numbers
                .values
                .as_chunks()
                .0
                .iter()
                .map(unit)
                .map(DQuat::from_vec4)
                .collect()
        };
        let numbers = self
            .held_numbers(time)
            .filter(|own| own.width == 4)
            .unwrap_or_default();
        let mut own = rotations(&numbers);
        if let Some((next, share)) = self.next(time, &numbers) {
            for (own, next) in own.iter_mut().zip(rotations(&next)) {
                *own = own.slerp(next, share);
            }
        }
        own
    }

    /// USD's rows, for row vectors, are our columns.
    pub fn matrices(&self, time: f64) -> Vec<DAffine3> {
        let numbers = self
            .numbers(time)
            .filter(|own| own.width == 16)
            .unwrap_or_default();
        let matrices = numbers
            .values
            .as_chunks()
            .0
            .iter()
            .map(DMat4::from_cols_array);
        matrices.map(DAffine3::from_mat4).collect()
    }

    pub fn text(&self, time: f64) -> Option<&str> {
        match self.held(time)? {
            Value::Token(token) => Some(token.as_str()),
            Value::String(text) => Some(text),
            Value::AssetPath(asset) => Some(asset.as_str()),
            _ => None,
        }
    }

    pub fn texts(&self, time: f64) -> Option<Vec<String>> {
        match self.held(time)? {
            Value::TokenVec(tokens) => Some(tokens.iter().map(|own| own.as_str().into()).collect()),
            Value::StringVec(texts) => Some(texts.clone()),
            _ => None,
        }
    }
}

fn is_blocked(value: &Value) -> bool {
    matches!(value, Value::ValueBlock | Value::None)
}

/// The numbers of a value as they are stored, with the width of its tuples.
enum Stored<'a> {
    Half(usize, &'a [f16]),
    Float(usize, &'a [f32]),
    Double(usize, &'a [f64]),
    Int(usize, &'a [i32]),
    Other(Vec<f64>),
}

impl Stored<'_> {
    fn count(&self) -> usize {
        match self {
            Self::Half(_, numbers) => numbers.len(),
            Self::Float(_, numbers) => numbers.len(),
            Self::Double(_, numbers) => numbers.len(),
            Self::Int(_, numbers) => numbers.len(),
            Self::Other(numbers) => numbers.len(),
        }
    }

    fn widened(self) -> Numbers {
        fn widen<T: Copy + Into<f64>>(numbers: &[T]) -> Vec<f64> {
            numbers.iter().map(|&number| number.into()).collect()
        }
        let (width, values) = match self {
            Self::Half(width, numbers) => (width, widen(numbers)),
            Self::Float(width, numbers) => (width, widen(numbers)),
            Self::Double(width, numbers) => (width, numbers.into()),
            Self::Int(width, numbers) => (width, widen(numbers)),
            Self::Other(numbers) => (1, numbers),
        };
        Numbers { width, values }
    }
}

fn with_numbers(value: &Value) -> Option<Stored<'_>> {
    fn stored<'a, Tuple: Pod, N: Pod>(
        kind: fn(usize, &'a [N]) -> Stored<'a>,
        tuples: &'a [Tuple],
    ) -> Stored<'a> {
        kind(size_of::<Tuple>() / size_of::<N>(), cast_slice(tuples))
    }
    /// For each kind of number, the variants of one tuple and of a list of them.
    macro_rules! by_kind {
        ($($kind:ident: $($one:ident $list:ident),*;)*) => {
            match value {
                $($(
                    Value::$one(tuple) => return Some(stored(Stored::$kind, from_ref(tuple))),
                    Value::$list(tuples) => return Some(stored(Stored::$kind, tuples)),
                )*)*
                _ => {}
            }
        };
    }
    by_kind! {
        Half: Half HalfVec, Vec2h Vec2hVec, Vec3h Vec3hVec, Vec4h Vec4hVec, Quath QuathVec;
        Float: Float FloatVec, Vec2f Vec2fVec, Vec3f Vec3fVec, Vec4f Vec4fVec, Quatf QuatfVec;
        Double: Double DoubleVec, Vec2d Vec2dVec, Vec3d Vec3dVec, Vec4d Vec4dVec, Quatd QuatdVec, Matrix4d Matrix4dVec;
        Int: Int IntVec, Vec2i Vec2iVec, Vec3i Vec3iVec, Vec4i Vec4iVec;
    }
    let widen = |numbers: &[i64]| numbers.iter().map(|&number| number as f64).collect();
    Some(Stored::Other(match value {
        Value::Bool(flag) => vec![f64::from(u8::from(*flag))],
        Value::Int64(number) => widen(from_ref(number)),
        Value::Int64Vec(numbers) => widen(numbers),
        Value::Int64ListOp(numbers) => widen(&numbers.flatten()),
        Value::UintVec(numbers) => numbers.iter().map(|&number| number.into()).collect(),
        _ => return None,
    }))
}
