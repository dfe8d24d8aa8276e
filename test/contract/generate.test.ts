import { createHash } from "node:crypto";
import { describe, expect, test } from "vitest";
import { generateSchema } from "../../client/schema.ts";
import { inEach, learn, padded, range } from "./generated.ts";

const { raw } = String;
const hex = (seed, length = 32) => createHash("md5").update(String(seed)).digest("hex").slice(0, length);
const uuid = (seed) => hex(seed).replace(/(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
const RUN = ["metadata.json", "parameters.dat", "results.vtk"];
const SIMULATIONS = inEach(
  range(3, (n) => `simulation_${padded(n)}`),
  RUN,
);
const ANIMALS = ["badger.png", "cat.png", "heron.png", "otter.png"];

describe("names", () => {
  test.each([
    ["file1.txt file2.txt file3.txt", raw`file\d+\.txt`],
    ["report_001.pdf report_002.pdf", raw`report_\d{3}\.pdf`],
    ["data_2024-01-01.csv data_2024-01-02.csv", raw`data_\d{4}-\d{2}-\d{2}\.csv`],
    ["data_2024-11-21.csv data_2024-12-22.csv", raw`data_\d{4}-\d{2}-\d{2}\.csv`],
    ["model.h5 model_bis.h5", raw`model(?:_bis)?\.h5`],
    ["step_1000.pt step_2000.pt", raw`step_\d+\.pt`],
    ["0 0.005 1e-05", raw`\d+(?:\.\d+)?(?:e[-+]?\d+)?`],
    ["0.05 0.1 0.15", raw`\d+(?:\.\d+)?`],
    ["angle_-2.5.dat angle_10.0.dat", raw`angle_-?\d+\.\d+\.dat`],
    ["0.0.0 0.0.1 0.1.0", raw`\d+\.\d+\.\d+`],
    ["CO2_001.h5 CO2_002.h5", raw`CO2_\d{3}\.h5`],
    ["s-01_T1w.nii.gz s-02_T1w.nii.gz", raw`s-\d{2}_T1w\.nii\.gz`],
    ["cam1_0001.png cam1_0002.png", raw`cam\d+_\d{4}\.png`],
    ["backup.7z.001 backup.7z.002", raw`backup\.7z\.\d{3}`],
    ["mesh.p1 mesh.p2 mesh.p3", raw`mesh\.p\d+`],
    ["sample_red.png sample_green.png sample_blue.png", raw`sample_(?:blue|green|red)\.png`],
    ["3fa9c01.log 1234567.log b7e22d0.log", raw`[0-9a-f]{7}\.log`],
    [`${hex(1)}.bin ${hex(2)}.bin`, raw`[0-9a-f]{32}\.bin`],
    [`${uuid(1)}.json ${uuid(2)}.json`, raw`[0-9a-f]{8}-[0-9a-f]{4}-[0-9a-f]{4}-[0-9a-f]{4}-[0-9a-f]{12}\.json`],
    ["ACGTTGCA.fq TTGACCAG.fq GGATCCAT.fq", raw`[ACGT]{8}\.fq`],
    ["run-3k9x2abc.db run-zq81mm4p.db run-7hhw0r5t.db", raw`run-[a-z0-9]{8}\.db`],
    ["A01.tif A02.tif B01.tif", raw`[A-Z]\d{2}\.tif`],
    ["实验1.csv 实验2.csv", raw`实验\d+\.csv`],
    ["صورة١.png صورة٢.png", raw`صورة\d+\.png`],
    ["春晓.txt 静夜思.txt 登鹳雀楼.txt 相思.txt", raw`\p{Han}+\.txt`],
    ["a+b(1).txt a+b(2).txt", raw`a\+b\(\d+\)\.txt`],
  ])("%s become %s", (names, pattern) => {
    expect(learn(names.split(" ")).lines).toEqual([`~${pattern}`]);
  });

  test.each([
    "CO2.csv NO2.csv",
    "song.mp3 song.mp4",
    "T1w.nii T2w.nii",
    "test.csv train.csv",
    "U k nut p phi",
    "only_001.txt",
  ])("%s stay names", (names) => expect(learn(names.split(" ")).lines).toEqual(names.split(" ")));

  test("free text keeps its extension and its kinds of character", () => {
    const { admits } = learn(["Ada Byron.png", "Émile Borel.png", "Kurt Gödel.png", "Emmy Noether.png"]);
    expect(admits("Paul Erdős.png", "Euclid.png", "Jean le Rond d'Alembert.png")).toBe(true);
    for (const wrong of ["Euclid.jpg", "Kurt Gödel_old.png", "Euclid.png.part"]) expect(admits(wrong)).toBe(false);
  });

  test("a free slot keeps what stands round it, and an odd name does not blur it", () => {
    const { admits, lines } = learn([
      ...["oslo", "lima", "cairo", "quito", "accra"].map((city) => `${city}_rain.csv`),
      "index.csv",
    ]);
    expect(lines).toContain("index.csv");
    expect([admits("hanoi_rain.csv"), admits("hanoi_rian.csv"), admits("hanoi.csv")]).toEqual([true, false, false]);
  });

  test("five names of one build are free text even among other files", () => {
    const others = ["a.md", "b.py", "c.json", "d.toml"];
    expect(learn([...ANIMALS, "wolf.png", ...others]).admits("lynx.png", "red-fox.png")).toBe(true);
    expect(learn([...ANIMALS, "site_map.png", ...others]).admits("lynx.png")).toBe(false);
  });

  test("words that each head a short series are new words", () => {
    const paths = ["ash", "elm", "fir", "oak"].flatMap((tree) => range(3, (n) => `${tree}_plot${n}.csv`));
    expect(learn(paths).admits("yew_plot1.csv")).toBe(true);
  });

  test("in a lone folder, a slot with a rare word opens beside a free one", () => {
    const paths = ["ash", "elm"].flatMap((tree) => ANIMALS.map((name) => `${tree}_${name}`));
    expect([learn(paths).admits("yew_wolf.png"), learn(paths).admits("wolf.png")]).toEqual([true, false]);
  });

  test("free text that always begins in lower case must do so", () => {
    const { admits } = learn("airTemp dewPoint fog hail rainRate snow sunHours wind".split(" ").map((w) => `${w}.nc`));
    expect([admits("soilTemp.nc"), admits("SoilTemp.nc")]).toEqual([true, false]);
  });

  test("a dash or an underscore in a random id does not part it", () => {
    const ids = ["a3Kq9ZxT1", "7bPw2mQ4r", "Zt55kLp0e", "x-9RbT2qa", "Hh2_w8LmN"];
    expect(learn(ids.map((id) => `${id}_clip.wav`)).lines).toEqual([raw`~[A-Za-z0-9_-]{9}_clip\.wav`]);
  });

  test("a closing bracket does not hide the ending that names share", () => {
    const { admits } = learn(["ash", "elm (tall)", "fir", "oak (old)", "yew"].map((tree) => `${tree}_leaf.png`));
    expect([admits("box (low)_leaf.png"), admits("box_laef.png")]).toEqual([true, false]);
  });

  test("a count that is filling its width may outgrow it, but not lose its padding", () => {
    const { admits } = learn(range(40, (n) => `f${padded(n, 2)}.png`));
    expect([admits("f100.png"), admits("f7.png")]).toEqual([true, false]);
  });
});

describe("folders", () => {
  test("numbered runs become one pattern with named children", () => {
    expect(generateSchema(SIMULATIONS)).toEqual([
      {
        pattern: raw`simulation_\d{3}/`,
        description: "3 folders, such as simulation_001/",
        min_occurrence: 0,
        max_occurrence: null,
        children: RUN.map((name) => ({ name, min_occurrence: 0, max_occurrence: 1 })),
      },
    ]);
  });

  test("folders named by words are grouped by what they hold", () => {
    const { admits, lines } = learn([...inEach(["baseline", "coarse", "windy"], RUN), "docs/guide.md"]);
    expect(lines.filter((line) => !line.startsWith(" "))).toEqual(["~[a-z0-9_-]+/", "docs/"]);
    expect([admits("stormy/results.vtk"), admits("stormy/guide.md")]).toEqual([true, false]);
  });

  test("folders that hold different things keep their names", () => {
    const { admits } = learn(["code/a.py", "docs/b.md", "images/c.png", "tables/d.csv"]);
    expect([admits("old/a.py"), admits("docs/a.py")]).toEqual([false, false]);
  });

  test("one file in each sibling is enough for a pattern", () => {
    expect(learn(range(2, (n) => `s${n}/s${n}_scan.tif`)).lines).toEqual([raw`~s\d+/`, raw`  ~s\d+_scan\.tif`]);
  });

  test("words that every sibling repeats are a fixed list, and words that keep changing are not", () => {
    const runs = range(4, (n) => `run${n}`);
    expect(learn(inEach(runs, ANIMALS)).admits("run5/wolf.png")).toBe(false);
    expect(learn(runs.map((run, at) => `${run}/${ANIMALS[at]}`)).admits("run5/wolf.png")).toBe(true);
  });

  test("three runs that each have a word of their own make every new word count double", () => {
    const { admits } = learn(["run1/ash.csv", "run1/elm.py", "run2/fir.csv", "run3/oak.csv", "run3/yew.py"]);
    expect(admits("run4/box.csv", "run4/bay.py")).toBe(true);
    expect(learn(["run1/ash.csv", "run2/fir.csv"]).admits("run3/box.csv")).toBe(false);
  });

  test("two words with numbered folders each are enough, and what repeats them is free too", () => {
    const paths = ["ash", "elm"].flatMap((tree) => range(3, (n) => `${tree}_${n}/${tree}.xyz`));
    expect(learn(paths).admits("oak_1/oak.xyz")).toBe(true);
  });

  test("names that repeat a free folder's are free, though most examples share their form", () => {
    const sites = ["north1", "north2", "north3", "south1", "south2"];
    expect(learn(sites.map((site) => `${site}/${site}_map.tif`)).admits("east1/east1_map.tif")).toBe(true);
  });

  test("a number that repeats its folder's varies, though it never changed", () => {
    const { admits } = learn(inEach(["202301", "202302"], ["sites_2023.txt", "grid_1990.txt"]));
    expect([admits("202401/sites_2024.txt"), admits("202401/grid_1991.txt")]).toEqual([true, false]);
  });

  test("folders that hold ever new names without an extension are alike", () => {
    const paths = ["birds/wren", "birds/tit", "fish/cod", "moths/puss", "trees/ash", "trees/elm"];
    expect([learn(paths).admits("ferns/hart"), learn(paths).admits("ferns/hart.txt")]).toEqual([true, false]);
  });

  test("a list of words that most examples add to is still growing", () => {
    const words = ["at", "be", "ch", "de", "es", "fr"];
    const paths = words.flatMap((_, year) => words.slice(0, year + 1).map((word) => `${2010 + year}/${word}.1.json`));
    expect(learn(paths).admits("2016/it.1.json")).toBe(true);
  });

  test("a slot has the same words for every ending", () => {
    const names = ["rest_eeg.json", "walk_eeg.json", "read_eeg.json", "rest_log.tsv", "walk_log.tsv"];
    const { admits } = learn(range(3, (n) => names.map((name) => `s${n}/s${n}_task-${name}`)).flat());
    expect([admits("s1/s1_task-read_log.tsv"), admits("s1/s1_task-raed_log.tsv")]).toEqual([true, false]);
  });

  test("a few strays among many runs open nothing", () => {
    const paths = [...range(100, (n) => `run${n}/out.dat`), ...ANIMALS.map((name, at) => `run${at + 1}/${name}`)];
    expect(learn(paths).admits("run5/wolf.png")).toBe(false);
  });

  test("a lone name learns from its like elsewhere", () => {
    expect(learn(["raw/v20240131/a.nc", "clean/v20230607/b.csv"]).admits("raw/v20250101/a.nc")).toBe(true);
  });

  test("a lone name learns from the series beside it", () => {
    expect(learn(["step_001.json", "step_002.json", "step_002.state.bin"]).admits("step_009.state.bin")).toBe(true);
  });

  test("a series that a free pattern also matches does not get that pattern's children", () => {
    const paths = [...inEach(["alpha", "beta", "gamma", "delta"], RUN), ...range(6, (n) => `try${n}/notes.md`)];
    expect(learn(paths, { default_required: true }).admits()).toBe(true);
  });

  test("a folder that was only ever empty may hold anything", () => {
    expect(generateSchema(["logs/"])).toEqual([{ name: "logs/", min_occurrence: 0, max_occurrence: 1 }]);
  });
});

describe("options", () => {
  test("default_required asks for what every example has, and no more", () => {
    const paths = [...SIMULATIONS, "simulation_002/notes.txt"];
    const { needs } = learn(paths, { default_required: true });
    expect(needs("simulation_001/results.vtk")).toBe(true);
    expect([needs("simulation_002/notes.txt"), needs("simulation_003/")]).toEqual([false, false]);
    expect(learn(paths).needs("simulation_001/results.vtk")).toBe(false);
  });

  test("a list of words under default_required needs each of them", () => {
    const paths = range(3, (n) => ["left", "right"].map((side) => `s${n}/s${n}_camera_${side}.mp4`)).flat();
    const { lines, needs } = learn(paths, { default_required: true });
    expect(lines[1]).toBe(raw`  ~s\d+_camera_(?:left|right)\.mp4`);
    expect(needs("s2/s2_camera_left.mp4")).toBe(true);
  });

  test.each([
    [{ min_files_for_pattern: 3 }, ["a1.txt", "a2.txt", "a3.txt"], 1],
    [{ min_files_for_pattern: 4 }, ["a1.txt", "a2.txt", "a3.txt"], 0],
    [{ min_files_for_pattern: 5 }, ANIMALS, 0],
    [{ min_files_for_pattern: 1 }, ["only_001.txt"], 1],
    [{ similarity_threshold: 0.9 }, ["model.h5", "model_bis.h5"], 0],
    [{ similarity_threshold: 0.9 }, ANIMALS, 0],
    [{ similarity_threshold: 0.9 }, ["a1.txt", "a2.txt"], 1],
    [{ similarity_threshold: 1 }, ["a1.txt", "a2.txt"], 0],
    [{ similarity_threshold: 0.4 }, ["test.csv", "train.csv"], 1],
    [{ confidence_threshold: 0.75 }, ANIMALS, 1],
    [{ confidence_threshold: 0.8 }, ANIMALS, 0],
    [{ confidence_threshold: 0.5 }, ANIMALS.slice(2), 1],
    [{ confidence_threshold: 0.9 }, range(3, (n) => `a${n}.txt`), 0],
    [{ confidence_threshold: 0.9 }, range(4, (n) => `a${n}.txt`), 1],
    [{ confidence_threshold: 1 }, range(9, (n) => `a${n}.txt`), 0],
  ])("with %j, %j make %i patterns", (options, names, patterns) => {
    const schema = generateSchema(names, options);
    expect(schema.filter((node) => node.pattern)).toHaveLength(patterns);
    expect(schema).toHaveLength(patterns || names.length);
  });

  test("the list carries its schema_name", () => {
    expect(generateSchema(RUN, { schema_name: "runs" }).schema_name).toBe("runs");
    expect(generateSchema(RUN).schema_name).toBe("schema");
  });

  test.each([
    [{ similarity_threshold: 70 }, "similarity_threshold is 70; give a number from 0 to 1"],
    [{ confidence_threshold: Number.NaN }, "confidence_threshold is NaN"],
    [{ min_files_for_pattern: 0 }, "give a whole number of 1 or more"],
    [{ default_required: "yes" }, "give true or false"],
    [{ schema_name: "x".repeat(256) }, "1 to 255 characters"],
    [{ defaultRequired: true }, "write default_required"],
  ])("%j is refused with the fix", (options, words) => {
    expect(() => generateSchema(RUN, options)).toThrow(words);
  });
});

describe("input", () => {
  test("junk is left out unless ignore is false", () => {
    const paths = ["a.txt", ".DS_Store", "__MACOSX/._a.txt"];
    expect(learn(paths).lines).toEqual(["a.txt"]);
    expect(learn(paths, { ignore: false }).lines).toContain(".DS_Store");
  });

  test("paths are understood as people type them", () => {
    const typed = [".", "./simulation_001", ...SIMULATIONS.map((path) => `.\\${path.replace("/", "\\")}`)];
    expect(generateSchema(typed)).toEqual(generateSchema(SIMULATIONS));
  });

  test("nothing gives an empty list", () => expect(generateSchema([])).toEqual([]));

  test("what no schema could admit is named", () => {
    expect(() => generateSchema(["ok.txt", "../up.txt"])).toThrow("../up.txt");
    expect(() => generateSchema(["é.txt", "e\u0301.txt"])).toThrow("two Unicode spellings");
    expect(() => generateSchema("data")).toThrow("generateSchemaFromPath");
  });
});
