// Plays the steps of a part, which tb/parts/README.md lists. Time passes only in `tick`, from falling edge to falling
// edge, so a step never races with the peers, which act on the rising one.
module pnt_steps (
  input  logic clk_i,
  output logic rst_o
);
  // While `patient`, the run goes on behind a wrong word, so that the count and the dump are whole.
  logic patient = 0;
  logic has_flag = 0, never_full = 0;
  // The longer of our core's latency and the one that was measured.
  longint latency = longint'(pnt_pkg::LATENCY);
  // The cycles behind a reset in which the core takes nothing.
  longint startup = 0;
  longint shortest_reset = 1;
  int file;
  string path;

  task automatic fail(input string reason);
    pnt_bench.u_verdict.fail(reason);
  endtask

  task automatic tick;
    @(negedge clk_i) rst_o = 0;
    if (!patient && pnt_bench.u_verdict.mismatches > 0) fail("the output is wrong");
  endtask

  task automatic pause(input longint cycles);
    repeat (int'(cycles)) tick;
  endtask

  // It returns ahead of the reset's last cycle, so that data can follow in the next.
  task automatic reset(input longint cycles);
    rst_o = 1;
    pnt_bench.u_source.restart;
    pnt_bench.u_sink.restart;
    pnt_bench.u_host.restart;
    repeat (int'(cycles > shortest_reset ? cycles : shortest_reset) - 1) @(negedge clk_i);
  endtask

  task automatic open(input string folder);
    pnt_bench.u_source.open(folder);
    pnt_bench.u_sink.open(folder);
  endtask

  task automatic offered;
    while (pnt_bench.u_source.busy()) tick;
  endtask

  task automatic sent;
    offered;
    while (pnt_bench.u_source.valid_q) tick;
  endtask

  task automatic receive(input longint symbols);
    while (pnt_bench.u_sink.symbols_out < symbols) tick;
  endtask

  task automatic drain;
    sent;
    receive(longint'(pnt_bench.u_source.begun));
    if (has_flag) repeat (int'(latency)) if (pnt_bench.u_sink.flagged < pnt_bench.u_sink.misframed) tick;
    if (has_flag && pnt_bench.u_sink.flagged != pnt_bench.u_sink.misframed)
      fail($sformatf("framing_error_o was high for %0d cycles, not %0d", pnt_bench.u_sink.flagged, pnt_bench.u_sink.misframed));
  endtask

  // A beat too many would come within a latency or two.
  task automatic silence;
    pause(100 + 2 * latency);
  endtask

  task automatic take(input longint beats);
    pnt_bench.u_sink.allowance = beats;
    while (pnt_bench.u_sink.allowance > 0) tick;
  endtask

  task automatic fill(input longint most_symbols);
    longint left, refused, taken;
    take(0);
    {left, refused} = {most_symbols, 64'd0};
    while (refused < latency + 20 + (pnt_bench.u_sink.beats_in == 0 ? startup : 0)) begin
      if (!pnt_bench.u_source.busy() && left > 0) begin
        pnt_bench.u_source.waiting = 1;
        left--;
      end
      taken = pnt_bench.u_sink.beats_in;
      tick;
      if (pnt_bench.u_sink.beats_in > taken) refused = 0;
      else if (pnt_bench.u_source.valid_q || left == 0) refused++;
    end
    // The last fill is the deepest.
    never_full = !pnt_bench.u_source.valid_q;
  endtask

  task automatic answered(input int most_open);
    while (pnt_bench.u_host.writes - pnt_bench.u_host.b > most_open || pnt_bench.u_host.reads - pnt_bench.u_host.r > most_open)
      tick;
  endtask

  task automatic write(input logic [31:0] address, data, strobes, answer);
    answered(3);
    pnt_bench.u_host.queue_write(address, data, strobes, answer);
  endtask

  task automatic read(input logic [31:0] address, data, answer);
    answered(3);
    pnt_bench.u_host.queue_read(address, data, answer);
  endtask

  longint n[0:3];
  task automatic numbers(input int count, input logic hex = 0);
    longint number;
    int found;
    for (int k = 0; k < count; k++) begin
      if (hex) found = $fscanf(file, "%h", number);
      else found = $fscanf(file, "%d", number);
      if (found != 1) fail({path, " lacks a number"});
      n[k] = number;
    end
  endtask

  task automatic signature(input longint symbols, choices);
    logic found;
    receive(symbols);
    found = 0;
    repeat (int'(choices)) begin
      numbers(1, 1);
      found = found || pnt_bench.u_sink.signature === 32'(n[0]);
    end
    if (!found) fail($sformatf("the output is wrong: its CRC-32 is %h, which steps.txt does not list", pnt_bench.u_sink.signature));
  endtask

  task automatic step(input string name);
    string text;
    if (name == "part") pnt_bench.u_verdict.read_line(file, pnt_bench.u_verdict.part);
    else if (name == "open") begin pnt_bench.u_verdict.read_line(file, text); open({text, "/"}); end
    else if (name == "reset") begin numbers(1); reset(n[0]); end
    else if (name == "wait") begin numbers(1); pause(n[0]); end
    else if (name == "source") begin
      numbers(3);
      pnt_bench.u_source.u_dice.pace(n[0], n[1]);
      pnt_bench.u_source.gap = n[2];
    end else if (name == "sink") begin
      numbers(4);
      pnt_bench.u_sink.u_dice.pace(n[0], n[1]);
      pnt_bench.u_sink.wait_any  = n[2];
      pnt_bench.u_sink.wait_last = n[3];
    end
    else if (name == "junk") begin numbers(1); pnt_bench.u_source.junk = n[0] != 0; end
    else if (name == "nulls") begin numbers(1); pnt_bench.u_sink.zero_nulls = n[0] != 0; end
    else if (name == "send") begin numbers(1); pnt_bench.u_source.waiting += n[0]; end
    else if (name == "give") begin numbers(1); pnt_bench.u_source.allowance = n[0]; if (n[0] > 0) sent; end
    else if (name == "receive") begin numbers(1); receive(n[0]); end
    else if (name == "drain") drain;
    else if (name == "silence") silence;
    else if (name == "take") begin numbers(1); take(n[0]); end
    else if (name == "fill") begin numbers(1); fill(n[0]); end
    else if (name == "runt") begin
      offered;
      numbers(1);
      pnt_bench.u_source.runt = n[0];
      numbers(1, 1);
      pnt_bench.u_source.runt_user = (pnt_pkg::USER_BITS)'(n[0]);
    end else if (name == "flaw") begin
      numbers(2);
      offered;
      pnt_bench.u_source.no_tlast  = n[0] != 0;
      pnt_bench.u_source.bad_tkeep = int'(n[1]);
    end
    else if (name == "cycle") begin numbers(1); pnt_bench.u_source.period = n[0]; end
    else if (name == "crc") begin numbers(1); pnt_bench.u_sink.signing = n[0] != 0; pnt_bench.u_sink.signature = 0; end
    else if (name == "signature") begin numbers(2); signature(n[0], n[1]); end
    else if (name == "host") begin
      numbers(3);
      pnt_bench.u_host.address_wait = n[0];
      pnt_bench.u_host.data_wait    = n[1];
      pnt_bench.u_host.answer_wait  = n[2];
    end
    else if (name == "write") begin numbers(4, 1); write(32'(n[0]), 32'(n[1]), 32'(n[2]), 32'(n[3])); end
    else if (name == "read") begin numbers(3, 1); read(32'(n[0]), 32'(n[1]), 32'(n[2])); end
    else if (name == "answered") answered(0);
    else fail({path, " has no step ", name});
  endtask

  task automatic play(input string part);
    string name;
    path = {"tb/parts/", part, "/steps.txt"};
    file = $fopen(path, "r");
    if (file == 0) fail({path, " cannot be opened"});
    name = "";
    while (name != "end" && !pnt_bench.u_verdict.failed) begin
      if ($fscanf(file, "%s", name) != 1) fail({path, " ends early"});
      else if (name != "end") step(name);
    end
    $fclose(file);
  endtask
endmodule
