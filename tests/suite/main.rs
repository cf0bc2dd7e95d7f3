//! Every test that uses teaset from outside, in one binary so that it links once.

mod adaptive;
mod cli;
mod corpus;
mod curves;
mod dialects;
mod images;
mod library;
mod patch_set;
mod pixels;
mod reading;
mod splines;
mod support;
mod uniform;
mod window;
mod writing;
