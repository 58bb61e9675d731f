"""The core keeps to the SystemVerilog that Quartus Standard and Vivado take. The rules are read off slang's tree."""

import pytest
from pyslang.syntax import SyntaxKind, SyntaxNode, SyntaxTree

import pntrack
from pntrack.hardware.core import Core
from pntrack.hardware.sv_package import sv_package
from pntrack_rtl import tools

KNOWN = """
AddExpression AlwaysBlock AlwaysFFBlock AnsiPortList ArgumentList ArithmeticShiftLeftExpression
ArithmeticShiftRightExpression AscendingRangeSelect AssignmentExpression AttributeInstance AttributeSpec
BinaryAndExpression BinaryOrExpression BinaryXorExpression BitSelect CaseStatement CastExpression CompilationUnit
ConcatenationExpression ConditionalExpression ConditionalPattern ConditionalPredicate ConditionalStatement
ContinuousAssign DataDeclaration Declarator DefaultCaseItem DescendingRangeSelect DivideExpression ElementSelect
ElseClause EqualityExpression EqualsValueClause EventControlWithExpression ExpressionStatement ForLoopStatement
ForVariableDeclaration FunctionDeclaration FunctionPort FunctionPortList FunctionPrototype GenerateBlock
GenerateRegion GenvarDeclaration GreaterThanEqualExpression GreaterThanExpression HierarchicalInstance
HierarchyInstantiation IdentifierName IdentifierSelectName IfGenerate ImplicitAnsiPort ImplicitType
InequalityExpression InitialBlock InstanceName IntType IntegerLiteralExpression IntegerVectorExpression
InvocationExpression LessThanEqualExpression LessThanExpression LogicType LogicalAndExpression LogicalOrExpression
LogicalShiftLeftExpression LogicalShiftRightExpression LoopGenerate ModExpression ModuleDeclaration ModuleHeader
MultipleConcatenationExpression MultiplyExpression NamedBlockClause NamedParamAssignment NamedPortConnection
NetDeclaration NetPortHeader NonblockingAssignmentExpression OrderedArgument PackageDeclaration PackageHeader
ParameterDeclaration ParameterDeclarationStatement ParameterPortList ParameterValueAssignment
ParenthesizedEventExpression ParenthesizedExpression PostincrementExpression RangeDimensionSpecifier ScopedName
SequentialBlockStatement SignalEventExpression SimplePropertyExpr SimpleRangeSelect SimpleSequenceExpr
StandardCaseItem StringLiteralExpression SubtractExpression SystemName TimingControlStatement
UnaryBitwiseAndExpression UnaryBitwiseNotExpression UnaryBitwiseOrExpression UnaryBitwiseXorExpression
UnaryLogicalNotExpression UnaryMinusExpression UnbasedUnsizedLiteralExpression VariableDimension VariablePortHeader
""".split()  # noqa: SIM905
"""Every kind of syntax in the core. Add one only if both vendors' lists of supported constructs have it."""
FUNCTIONS = {"$clog2", "$readmemh", "$signed", "$unsigned"}


def nodes(text):
    tree, found = SyntaxTree.fromText(text), []
    assert not any(diagnostic.isError() for diagnostic in tree.diagnostics)
    tree.root.visit(lambda node: found.append(node) if isinstance(node, SyntaxNode) else None)
    return found


def ancestors(node):
    while node := node.parent:
        yield node.kind


def is_named_block(block):
    return block.kind == SyntaxKind.GenerateBlock and block.beginName is not None


def faults(text):
    if "`" in text:
        yield "a compiler directive"
    for node in nodes(text):
        if node.kind.name not in KNOWN:
            yield f"{node.kind.name} is not known to be taken"
        if node.kind in (SyntaxKind.LoopGenerate, SyntaxKind.IfGenerate):
            if SyntaxKind.GenerateRegion not in ancestors(node):
                yield "no generate region"
            if not is_named_block(node.block):
                yield "a generate block without a name"
        if node.kind == SyntaxKind.IfGenerate and node.elseClause:
            clause = node.elseClause.clause
            if clause.kind != SyntaxKind.IfGenerate and not is_named_block(clause):
                yield "a generate block without a name"
        if node.kind == SyntaxKind.LoopGenerate and node.genvar.rawText:
            yield "a genvar declared in its loop"
        if node.kind == SyntaxKind.GenerateRegion and SyntaxKind.GenerateRegion in ancestors(node):
            yield "a generate region inside another"
        if node.kind == SyntaxKind.ParameterPortList and any("localparam" in str(p) for p in node.declarations):
            yield "a localparam among the parameters"
        if node.kind == SyntaxKind.SystemName and node.systemIdentifier.rawText not in FUNCTIONS:
            yield f"{node.systemIdentifier.rawText} is not known to be taken"


@pytest.mark.parametrize("source", tools.hdl_sources(), ids=lambda source: source.stem)
def test_the_core_keeps_the_rules(source):
    assert list(faults(source.read_text())) == []


def test_the_package_keeps_the_rules():
    assert list(faults(sv_package(Core.of(pntrack.Config())).replace("`pntrack vectors`", ""))) == []


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("; genvar i; for (i = 0; i < 2; i++) begin : g end", "no generate region"),
        ("; if (1) begin : g end", "no generate region"),
        ("; generate for (genvar i = 0; i < 2; i++) begin : g end endgenerate", "a genvar declared in its loop"),
        ("; generate if (1) begin end endgenerate", "a generate block without a name"),
        ("; generate if (1) begin : g end else wire w; endgenerate", "a generate block without a name"),
        ("#(localparam int N = 1);", "a localparam among the parameters"),
        ("; wire w = 1 inside {2};", "InsideExpression is not known to be taken"),
        ("import p::*; ();", "PackageImportDeclaration is not known to be taken"),
        ("; wire w;;", "EmptyMember is not known to be taken"),
        ("; wire w = $countones(3);", "$countones is not known to be taken"),
        ("; endmodule\n`timescale 1ns / 1ps\nmodule n;", "a compiler directive"),
    ],
)
def test_each_rule_catches_its_fault(text, fault):
    assert fault in faults(f"module m {text} endmodule")
