//! Within a crate, imports go one way too.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use syn::visit::{self, Visit};
use syn::{Item, UseTree};

/// A folder of `bolz-format` imports only from the rows above its own.
const ROWS: [&[&str]; 11] = [
    &["error"],
    &["copy", "cpu", "crc", "memory", "varint"],
    &["context_map", "prefix_sums", "threads"],
    &["history"],
    &["settings"],
    &["prescan", "search"],
    &["columns", "filters", "inflate", "quick"],
    &["prepare"],
    &["bolz", "brotli", "deflate", "snappy", "xz", "zstd"],
    &["formats"],
    &["stream"],
];
const FORMATS: &[&str] = ROWS[8];

/// A path from a crate's root.
type Name = Vec<String>;

#[derive(Default)]
struct Module {
    /// The paths that its code names.
    uses: Vec<Name>,
    /// What each name in its `use` items stands for.
    aliases: BTreeMap<String, Name>,
}

struct Reader<'a> {
    own: &'a Name,
    children: &'a [String],
    module: Module,
}

impl Reader<'_> {
    /// `path` from the crate's root, unless it leads into another crate.
    fn absolute(&self, path: &[String]) -> Option<Name> {
        let ups = path.iter().take_while(|part| *part == "super").count();
        match path.first()?.as_str() {
            "crate" => Some(path[1..].to_vec()),
            "self" => Some([self.own, &path[1..]].concat()),
            "super" => Some([&self.own[..self.own.len() - ups], &path[ups..]].concat()),
            _ => self.children.contains(&path[0]).then(|| [self.own, path].concat()),
        }
    }

    fn read_use(&mut self, tree: &UseTree, prefix: &[String]) {
        let with = |last: &syn::Ident| [prefix, &[last.to_string()]].concat();
        let (path, alias) = match tree {
            UseTree::Path(path) => return self.read_use(&path.tree, &with(&path.ident)),
            UseTree::Group(all) => {
                return all.items.iter().for_each(|one| self.read_use(one, prefix));
            }
            UseTree::Name(name) => (with(&name.ident), name.ident.to_string()),
            UseTree::Rename(name) => (with(&name.ident), name.rename.to_string()),
            UseTree::Glob(_) => (prefix.to_vec(), String::new()),
        };
        if let Some(path) = self.absolute(&path) {
            self.module.uses.push(path.clone());
            self.module.aliases.insert(alias, path);
        }
    }
}

impl Visit<'_> for Reader<'_> {
    /// Inline modules are tests, which may use anything, or lists of exports.
    fn visit_item_mod(&mut self, _: &syn::ItemMod) {}

    fn visit_item_use(&mut self, item: &syn::ItemUse) {
        self.read_use(&item.tree, &[]);
    }

    fn visit_visibility(&mut self, _: &syn::Visibility) {}

    fn visit_path(&mut self, path: &syn::Path) {
        let parts: Name = path.segments.iter().map(|part| part.ident.to_string()).collect();
        self.module.uses.extend(self.absolute(&parts).filter(|_| parts.len() > 1));
        visit::visit_path(self, path);
    }
}

fn read_modules(file: &Path, folder: &Path, own: Name, modules: &mut BTreeMap<Name, Module>) {
    let syntax = syn::parse_file(&fs::read_to_string(file).unwrap()).unwrap();
    let children = syntax.items.iter().filter_map(|item| match item {
        Item::Mod(child) if child.content.is_none() && child.ident != "tests" => {
            Some(child.ident.to_string())
        }
        _ => None,
    });
    let children: Vec<_> = children.collect();
    let mut reader = Reader { own: &own, children: &children, module: Module::default() };
    reader.visit_file(&syntax);
    modules.insert(own.clone(), reader.module);
    for child in children {
        let folder = folder.join(&child);
        let file =
            if folder.is_dir() { folder.join("mod.rs") } else { folder.with_extension("rs") };
        read_modules(&file, &folder, [&own[..], &[child]].concat(), modules);
    }
}

/// The module that defines `path`. Exports of the modules around `user` are followed, since they
/// hide which neighbour is meant.
fn home(path: &[String], user: &Name, modules: &BTreeMap<Name, Module>) -> Name {
    let len = (0..=path.len()).rfind(|&len| modules.contains_key(&path[..len])).unwrap();
    let alias = path.get(len).and_then(|item| modules[&path[..len]].aliases.get(item));
    match alias.filter(|_| user.starts_with(&path[..len])) {
        Some(original) => home(original, user, modules),
        None => path[..len].to_vec(),
    }
}

/// Each module of the crate in `folder`, with each module that it imports from.
fn imports(folder: &Path) -> BTreeSet<(Name, Name)> {
    let (source, mut modules) = (folder.join("src"), BTreeMap::new());
    let root =
        ["lib.rs", "main.rs"].map(|name| source.join(name)).into_iter().find(|root| root.exists());
    read_modules(&root.unwrap(), &source, Name::new(), &mut modules);
    let modules = &modules;
    let of = |user: &Name| {
        let uses = modules[user].uses.iter();
        uses.map(|path| (user.clone(), home(path, user, modules))).collect::<Vec<_>>()
    };
    modules.keys().flat_map(of).collect()
}

fn workspace() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}

#[test]
fn the_folders_of_the_format_crate_import_only_from_rows_above() {
    let row = |name: &Name| {
        let row = ROWS.iter().position(|row| row.contains(&name[0].as_str()));
        row.unwrap_or_else(|| panic!("{} has no row", name[0]))
    };
    let mut imports = imports(&workspace().join("crates/bolz-format"));
    imports.retain(|(user, used)| !user.is_empty() && user.first() != used.first());
    assert!(!imports.is_empty());
    for (user, used) in imports {
        assert!(row(&used) < row(&user), "{user:?} imports from {used:?}");
        // The stream decoders are those of .bolz. Other formats are read through their table.
        let may_know_formats = user[0] != "stream" || (used[0] == "bolz" && user[1] == "decode");
        assert!(
            may_know_formats || !FORMATS.contains(&used[0].as_str()),
            "{user:?} knows {used:?}"
        );
    }
}

#[test]
fn no_neighbours_import_from_each_other_in_a_circle() {
    let crates =
        fs::read_dir(workspace().join("crates")).unwrap().map(|entry| entry.unwrap().path());
    for folder in crates.chain([workspace().join("xtask")]) {
        // An import counts between the two neighbours that hold its ends.
        let between_neighbours = |(user, used): (Name, Name)| {
            let shared = user.iter().zip(&used).take_while(|(a, b)| a == b).count();
            Some((user.get(..=shared)?.join("::"), used.get(..=shared)?.join("::")))
        };
        let mut edges: BTreeSet<_> =
            imports(&folder).into_iter().filter_map(between_neighbours).collect();
        // Taking away imports of what imports nothing leaves only those that lead into a circle.
        for _ in 0..edges.len() {
            let users: BTreeSet<_> = edges.iter().map(|(user, _)| user.clone()).collect();
            edges.retain(|(_, used)| users.contains(used));
        }
        assert!(edges.is_empty(), "{}: {edges:?}", folder.display());
    }
}
