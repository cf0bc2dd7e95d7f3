//! Every test that uses teaset from outside, in one binary so that it links once.

mod adaptive;
mod cad;
mod cli;
mod corpus;
mod corpus_cages;
mod corpus_rigs;
mod curves;
mod dialects;
mod displacement;
mod faces;
mod gltf;
mod hostile;
mod images;
mod library;
mod limit;
#[cfg(target_os = "linux")]
mod limits;
mod mesh_files;
mod moving;
mod outlines;
mod patch_set;
mod pixels;
mod reading;
mod rigs;
mod scenes;
mod shading;
mod solids;
mod splines;
mod subdivision;
mod support;
mod topology;
mod uniform;
mod window;
mod writing;
