use super::*;

fn channel_new(
    property: Property,
    interpolation: Interpolation,
    times: Vec<f64>,
    values: Vec<DVec4>,
) {
    let _: Result<Channel, RigError> = Channel::new(property, interpolation, times, values);
}

fn channel_at(this: &Channel, time: f64) {
    let _: DVec4 = Channel::at(this, time);
}

fn clip_new(name: impl Into<String>, channels: Vec<Channel>) {
    let _: Clip = Clip::new(name, channels);
}

fn clip_duration(this: &Clip) {
    let _: f64 = Clip::duration(this);
}

fn clip_sample(this: &Clip, time: f64, pose: &mut Pose) {
    Clip::sample(this, time, pose);
}

fn traits_of_property(
    this: Property,
) -> impl Clone + Copy + std::fmt::Debug + PartialEq + Eq + Send + Sync {
    this
}

fn variants_of_property(this: Property) {
    match this {
        Property::Translation(first) => {
            let _: usize = first;
        }
        Property::Rotation(first) => {
            let _: usize = first;
        }
        Property::Scale(first) => {
            let _: usize = first;
        }
        Property::MorphWeight(first) => {
            let _: usize = first;
        }
        _ => {}
    }
}

fn traits_of_interpolation(
    this: Interpolation,
) -> impl Clone + Copy + std::fmt::Debug + PartialEq + Eq + Send + Sync {
    this
}

fn variants_of_interpolation(this: Interpolation) {
    match this {
        Interpolation::Step => {}
        Interpolation::Linear => {}
        Interpolation::CubicSpline => {}
        _ => {}
    }
}

fn traits_of_channel(this: Channel) -> impl Clone + std::fmt::Debug + PartialEq + Send + Sync {
    this
}

fn traits_of_clip(this: Clip) -> impl Clone + std::fmt::Debug + PartialEq + Send + Sync {
    this
}

fn fields_of_clip(this: Clip) {
    let _: &String = &this.name;
    let _: &Vec<Channel> = &this.channels;
}

fn freedom_new(node: usize, axis: DVec3) {
    let _: Freedom = Freedom::new(node, axis);
}

fn freedom_limited(this: Freedom, least: f64, greatest: f64) {
    let _: Freedom = Freedom::limited(this, least, greatest);
}

fn ik_new<'a>(skeleton: &'a Skeleton, pose: &Pose, freedoms: Vec<Freedom>) {
    let _: Result<Ik<'_>, RigError> = Ik::new(skeleton, pose, freedoms);
}

fn ik_chain<'a>(skeleton: &'a Skeleton, pose: &Pose, tip: usize, length: usize) {
    let _: Result<Ik<'_>, RigError> = Ik::chain(skeleton, pose, tip, length);
}

fn ik_angles<'a>(this: &Ik<'a>) {
    let _: &[f64] = Ik::angles(this);
}

fn ik_set_angles<'a>(this: &mut Ik<'a>, angles: &[f64], pose: &mut Pose) {
    Ik::set_angles(this, angles, pose);
}

fn ik_jacobian<'a>(this: &Ik<'a>, pose: &Pose, tip: usize) {
    let _: Vec<DVec3> = Ik::jacobian(this, pose, tip);
}

fn ik_solve<'a>(this: &mut Ik<'a>, pose: &mut Pose, targets: &[(usize, DVec3)], tolerance: f64) {
    let _: Result<Reach, RigError> = Ik::solve(this, pose, targets, tolerance);
}

fn traits_of_freedom(
    this: Freedom,
) -> impl Clone + Copy + std::fmt::Debug + PartialEq + Send + Sync {
    this
}

fn fields_of_freedom(this: Freedom) {
    let _: &usize = &this.node;
    let _: &DVec3 = &this.axis;
    let _: &[f64; 2] = &this.limits;
}

fn traits_of_reach(this: Reach) -> impl Clone + Copy + std::fmt::Debug + PartialEq + Send + Sync {
    this
}

fn fields_of_reach(this: Reach) {
    let _: &bool = &this.reached;
    let _: &f64 = &this.distance;
}

fn traits_of_ik(this: Ik<'static>) -> impl Clone + std::fmt::Debug + Send + Sync {
    this
}

fn traits_of_rig_error(
    this: RigError,
) -> impl Clone + std::fmt::Debug + PartialEq + Eq + std::error::Error + Send + Sync {
    this
}

fn variants_of_rig_error(this: RigError) {
    match this {
        RigError::Cycle(first) => {
            let _: usize = first;
        }
        RigError::Index(first, second) => {
            let _: &'static str = first;
            let _: usize = second;
        }
        RigError::Invalid(first) => {
            let _: &'static str = first;
        }
        _ => {}
    }
}

fn transform_from_translation(translation: DVec3) {
    let _: Transform = Transform::from_translation(translation);
}

fn transform_matrix(this: &Transform) {
    let _: DAffine3 = Transform::matrix(this);
}

const _: Transform = Transform::IDENTITY;

fn node_new(parent: Option<usize>, rest: Transform) {
    let _: Node = Node::new(parent, rest);
}

fn pose_worlds(this: &Pose) {
    let _: &[DAffine3] = Pose::worlds(this);
}

fn pose_position(this: &Pose, node: usize) {
    let _: DVec3 = Pose::position(this, node);
}

fn skeleton_new(nodes: Vec<Node>) {
    let _: Result<Skeleton, RigError> = Skeleton::new(nodes);
}

fn skeleton_with_morph_weights(this: Skeleton, morph_weights: Vec<f64>) {
    let _: Skeleton = Skeleton::with_morph_weights(this, morph_weights);
}

fn skeleton_nodes(this: &Skeleton) {
    let _: &[Node] = Skeleton::nodes(this);
}

fn skeleton_lineage(this: &Skeleton, node: usize) {
    let _: Vec<usize> = Skeleton::lineage(this, node).collect();
}

fn skeleton_rest_pose(this: &Skeleton) {
    let _: Pose = Skeleton::rest_pose(this);
}

fn skeleton_reset(this: &Skeleton, pose: &mut Pose) {
    Skeleton::reset(this, pose);
}

fn skeleton_update(this: &Skeleton, pose: &mut Pose) {
    Skeleton::update(this, pose);
}

fn traits_of_transform(
    this: Transform,
) -> impl Clone + Copy + std::fmt::Debug + PartialEq + Send + Sync {
    this
}

fn fields_of_transform(this: Transform) {
    let _: &DVec3 = &this.translation;
    let _: &DQuat = &this.rotation;
    let _: &DVec3 = &this.scale;
    let _ = Transform {
        translation: this.translation,
        rotation: this.rotation,
        scale: this.scale,
    };
}

fn traits_of_node(this: Node) -> impl Clone + std::fmt::Debug + PartialEq + Send + Sync {
    this
}

fn fields_of_node(this: Node) {
    let _: &String = &this.name;
    let _: &Option<usize> = &this.parent;
    let _: &Transform = &this.rest;
    let _: &DAffine3 = &this.frame;
}

fn traits_of_skeleton(this: Skeleton) -> impl Clone + std::fmt::Debug + PartialEq + Send + Sync {
    this
}

fn traits_of_pose(this: Pose) -> impl Clone + std::fmt::Debug + PartialEq + Send + Sync {
    this
}

fn fields_of_pose(this: Pose) {
    let _: &Vec<Transform> = &this.locals;
    let _: &Vec<f64> = &this.morph_weights;
}

fn skin_new(joints: Vec<Joint>, vertices: &[SkinVertex], influences: &[(u32, f32)]) {
    let _: Result<Skin, RigError> = Skin::new(joints, vertices, influences);
}

fn skin_with_morphs(this: Skin, morphs: Vec<Morph>) {
    let _: Result<Skin, RigError> = Skin::with_morphs(this, morphs);
}

fn skin_set_origin(this: &mut Skin, origin: DVec3) {
    Skin::set_origin(this, origin);
}

fn skin_select(this: &Skin, vertices: &[u32]) {
    let _: Result<Skin, RigError> = Skin::select(this, vertices);
}

fn skin_vertices(this: &Skin) {
    let _: Vec<SkinVertex> = Skin::vertices(this).collect();
}

fn skin_apply(this: &mut Skin, pose: &Pose, output: &mut [SkinVertex]) {
    let _: Result<(), RigError> = Skin::apply(this, pose, output);
}

fn traits_of_skin_vertex(
    this: SkinVertex,
) -> impl Clone
+ Copy
+ std::fmt::Debug
+ Default
+ PartialEq
+ bytemuck::Pod
+ bytemuck::Zeroable
+ Send
+ Sync {
    this
}

fn fields_of_skin_vertex(this: SkinVertex) {
    let _: &Vec3 = &this.position;
    let _: &Vec3 = &this.normal;
    let _ = SkinVertex {
        position: this.position,
        normal: this.normal,
    };
}

fn traits_of_joint(this: Joint) -> impl Clone + Copy + std::fmt::Debug + PartialEq + Send + Sync {
    this
}

fn fields_of_joint(this: Joint) {
    let _: &usize = &this.node;
    let _: &DAffine3 = &this.inverse_bind;
    let _ = Joint {
        node: this.node,
        inverse_bind: this.inverse_bind,
    };
}

fn traits_of_morph(this: Morph) -> impl Clone + std::fmt::Debug + PartialEq + Send + Sync {
    this
}

fn fields_of_morph(this: Morph) {
    let _: &usize = &this.weight;
    let _: &Vec<(u32, SkinVertex)> = &this.offsets;
    let _ = Morph {
        weight: this.weight,
        offsets: this.offsets,
    };
}

fn traits_of_skin(this: Skin) -> impl Clone + std::fmt::Debug + Send + Sync {
    this
}
