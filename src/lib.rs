pub mod engine;
pub mod limits;
pub mod machine;
pub mod reduction;
pub mod shared;
pub mod syntax;
