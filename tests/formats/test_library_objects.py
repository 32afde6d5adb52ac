"""Objects of the libraries in the extra `interop`, as those libraries really make them."""

import networkx as nx
import numpy as np
import pytest
from scipy.spatial.distance import pdist, squareform

from hyperdom import InputError, hyperbolicity
from hyperdom._formats.read import as_numbers
from hyperdom._options import ReadOptions

pytestmark = pytest.mark.filterwarnings("ignore")  # PyTorch warns of its own betas.
RING = np.array(nx.cycle_graph(12).edges)
X = np.random.default_rng(4).normal(size=(40, 6)).astype(np.float32)
WORDS = [f"word{row}" for row in range(len(X))]


def library(name):
    return pytest.importorskip(name, reason=f"{name} comes with the extra interop")


@pytest.fixture(scope="module")
def torch():
    return library("torch")


@pytest.fixture(scope="module")
def pyg():
    return library("torch_geometric.data")


def points(source, **options):
    return as_numbers(source, ReadOptions(**options), matrix=False)


def is_ring(result):
    return (result.delta, result.nodes, result.edges) == (3, 12, 12)


@pytest.mark.slow
@pytest.mark.parametrize(
    "form",
    [
        lambda index: index,
        lambda index: index.T,
        lambda index: (index[0], index[1]),
        lambda index: zip(*index, strict=True),
        lambda index: list(index.T),
        lambda index: [list(side) for side in index],
        lambda index: {"source": index[0], "target": index[1]},
        lambda index: {u: index[1][index[0] == u] for u in index.unique()},
        lambda index: {"edge_index": index},
    ],
)
def test_tensors_are_ids_by_their_values(torch, form):
    assert is_ring(hyperbolicity(form(torch.tensor(RING.T))))


@pytest.mark.parametrize("layout", ["to_sparse_coo", "to_sparse_csr"])
def test_a_sparse_tensor_keeps_its_zeros_and_stays_sparse(torch, layout):
    lengths = np.arange(12.0) % 3
    graph = nx.Graph((u, v, {"weight": w}) for (u, v), w in zip(RING, lengths, strict=True))
    tensor = getattr(torch.sparse_coo_tensor(RING.T, lengths, (12, 12)).coalesce(), layout)()
    wanted = hyperbolicity(graph, weight="weight").delta
    assert hyperbolicity(tensor, weight="weight").delta == wanted > 0
    huge = torch.sparse_coo_tensor(RING.T, np.ones(12), (300_000, 300_000))
    assert hyperbolicity(getattr(huge, layout)()).delta == 3


def test_tensors_of_points(torch):
    tensor = torch.tensor(X, requires_grad=True)
    quantised = torch.quantize_per_tensor(tensor.detach(), 0.1, 0, torch.qint8)
    for given, wanted in [
        (tensor, tensor),
        (tensor[None], tensor),
        (list(tensor[:, None]), tensor),
        (dict(zip(WORDS, tensor, strict=True)), tensor),
        (tensor.bfloat16(), tensor.bfloat16().float()),
        (tensor.to_sparse(), tensor),
        (quantised, quantised.dequantize()),
    ]:
        assert np.array_equal(points(given).values, wanted.detach().numpy())


@pytest.mark.parametrize("shift", [0, 3])
@pytest.mark.parametrize("pattern", [None, "%.18e", "%.8g", "%.6f"])
def test_the_rounding_of_cdist_is_accepted(torch, tmp_path, shift, pattern):
    source = torch.cdist(torch.tensor(X + shift), torch.tensor(X + shift))
    if pattern:
        np.savetxt(tmp_path / "d.txt", source, pattern)
    result = hyperbolicity(tmp_path / "d.txt" if pattern else source, metric="precomputed")
    exact = hyperbolicity(squareform(pdist(X)), metric="precomputed")
    assert result.delta == pytest.approx(exact.delta, rel=1e-4) and "diagonal" in result.notes[0]


@pytest.mark.parametrize("dtype", ["float16", "bfloat16"])
def test_lorentz_points_of_half_precision(torch, dtype):
    full = torch.tensor(np.column_stack([np.sqrt(1 + (X**2).sum(axis=1)), X]))
    result = hyperbolicity(full.to(getattr(torch, dtype)), metric="lorentz")
    assert result.delta == pytest.approx(hyperbolicity(full, metric="lorentz").delta, rel=0.02)
    assert "half precision" in result.notes[0]


@pytest.mark.slow
def test_graphs_of_pyg(torch, pyg):
    index, hetero = torch.tensor(RING.T), pyg.HeteroData()
    hetero["p"].num_nodes = hetero["a"].num_nodes = 12
    hetero["p", "cites", "p"].edge_index = index
    hetero["a", "writes", "p"].edge_index = index
    data = pyg.Data(edge_index=index, edge_weight=torch.full((12,), 2.0), num_nodes=12)
    assert is_ring(hyperbolicity(data)) and is_ring(hyperbolicity(hetero["p", "cites", "p"]))
    assert hyperbolicity(data, weight="weight").delta == 6
    assert hyperbolicity(hetero["a", "writes", "p"]).delta == 0  # Author 7 is not paper 7.
    for thing, hint in [
        (hetero, "to_homogeneous"),
        (hetero.edge_index_dict, "to_homogeneous"),
        (hetero.to_dict(), "to_homogeneous"),
        ([data, data], "one graph"),
        ([index, index], "one graph"),
    ]:
        with pytest.raises(InputError, match=hint):
            hyperbolicity(thing)


@pytest.mark.parametrize("features", [True, False])
def test_a_data_set_of_pyg_is_not_one_graph(torch, pyg, features):
    sizes = {"x": torch.ones(12, 2)} if features else {"num_nodes": 12}
    dataset = pyg.InMemoryDataset()
    graphs = [pyg.Data(edge_index=torch.tensor(RING.T), **sizes) for _ in range(3)]
    dataset.data, dataset.slices = dataset.collate(graphs)
    for thing in (dataset, dataset.data):
        with pytest.raises(InputError, match="several graphs"):
            hyperbolicity(thing)
    assert is_ring(hyperbolicity(dataset[1]))
    assert hyperbolicity(pyg.Batch.from_data_list(graphs)).components == 3


def test_what_holds_points_gets_a_hint(torch, pyg):
    for thing, hint in [
        (pyg.Data(x=torch.tensor(X)), r"\.x"),
        (torch.nn.Embedding(9, 3), "weight"),
    ]:
        for metric in (None, "euclidean"):
            with pytest.raises(InputError, match=hint):
                hyperbolicity(thing, metric=metric)


@pytest.mark.parametrize("zipped", [True, False])
@pytest.mark.parametrize("rows", [4, 40_000])
def test_the_line_in_the_refusal_of_a_pt_file_works(torch, tmp_path, monkeypatch, zipped, rows):
    tensor = torch.rand(rows, 3)
    torch.save(tensor, tmp_path / "x.pt", _use_new_zipfile_serialization=zipped)
    with pytest.raises(InputError, match="pickle") as refusal:
        points(tmp_path / "x.pt")
    monkeypatch.chdir(tmp_path)
    exec(str(refusal.value).rpartition("Python: ")[2], {"numpy": np, "torch": torch})
    assert np.array_equal(points("data.npy").values, tensor)


@pytest.mark.parametrize("dtype", ["float64", "float32", "float16", "bfloat16", "int8"])
@pytest.mark.parametrize("others", [1, 100_000])
def test_safetensors(torch, tmp_path, dtype, others):
    path, tensor = tmp_path / "model.safetensors", torch.tensor(9 * X).to(getattr(torch, dtype))
    tensors = {"a.dense.weight": torch.ones(others, 2), "z.embed_tokens.weight": tensor}
    library("safetensors.torch").save_file(tensors, path, {"format": "pt"})
    for member in ("z.embed_tokens.weight", "embed_tokens.weight"):
        assert np.array_equal(points(path, member=member).values, tensor.double())
    for member in (None, "weight", "none"):
        with pytest.raises(InputError, match=r"embed_tokens.*\n.*--member"):
            points(path, member=member)
    with pytest.raises(InputError, match=r"safetensors.*\n.*metric"):
        hyperbolicity(path)


def test_gensim(tmp_path):
    keyed = library("gensim.models").KeyedVectors(X.shape[1])
    keyed.add_vectors(WORDS, X)
    keyed.save_word2vec_format(tmp_path / "a.txt")
    keyed.save_word2vec_format(tmp_path / "a.bin", binary=True)
    for source in (keyed, tmp_path / "a.txt", tmp_path / "a.bin"):
        found = points(source)
        assert np.array_equal(found.values.astype(np.float32), X) and found.ids.tolist() == WORDS
    with pytest.raises(InputError, match="metric"):
        hyperbolicity(keyed)
    keyed.save(str(tmp_path / "a.kv"))
    with pytest.raises(InputError, match="pickle"):
        points(tmp_path / "a.kv")


def test_polars():
    polars = library("polars")
    assert is_ring(hyperbolicity(polars.DataFrame({"from": RING[:, 0], "to": RING[:, 1]})))
    for vectors in (X, X.tolist()):
        found = points(polars.DataFrame({"word": WORDS, "count": range(40), "vector": vectors}))
        assert np.array_equal(found.values, X) and found.ids.tolist() == WORDS
    square = squareform(pdist(X))
    frame = polars.DataFrame({"name": WORDS} | dict(zip(WORDS, square, strict=True)))
    for source in (frame, frame.unpivot(index="name")):
        assert np.array_equal(as_numbers(source, ReadOptions(), matrix=True).values, square)


def test_networkit():
    graph = library("networkit").Graph(12, weighted=True)
    for u, v in RING.tolist():
        graph.addEdge(u, v, 2)
    assert is_ring(hyperbolicity(graph)) and hyperbolicity(graph, weight="weight").delta == 6


def test_rustworkx():
    graph = library("rustworkx").PyGraph()
    graph.extend_from_weighted_edge_list([(u, v, 2.0) for u, v in RING.tolist()])
    for thing in (graph, graph.weighted_edge_list()):
        assert is_ring(hyperbolicity(thing)) and hyperbolicity(thing, weight="weight").delta == 6
    assert is_ring(hyperbolicity(graph.edge_list()))
