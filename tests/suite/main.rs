//! Every test that uses teaset from outside, in one binary so that it links once.

mod adaptive;
mod cli;
mod corpus;
mod corpus_cages;
mod curves;
mod dialects;
mod images;
mod library;
mod mesh_files;
mod patch_set;
mod pixels;
mod reading;
mod splines;
mod subdivision;
mod support;
mod topology;
mod uniform;
mod window;
mod writing;
