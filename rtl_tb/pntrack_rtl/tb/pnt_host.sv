// The AXI4-Lite master. Each channel works through the queued accesses at its own pace, and drives junk between them.
module pnt_host #(
  localparam int ADDRESS_BITS = pnt_pkg::ADDRESS_BITS
) (
  input  logic                    clk_i,
  input  logic                    rst_i,
  output logic [ADDRESS_BITS-1:0] awaddr_o,
  output logic                    awvalid_o,
  input  logic                    awready_i,
  output logic [            31:0] wdata_o,
  output logic [             3:0] wstrb_o,
  output logic                    wvalid_o,
  input  logic                    wready_i,
  input  logic [             1:0] bresp_i,
  input  logic                    bvalid_i,
  output logic                    bready_o,
  output logic [ADDRESS_BITS-1:0] araddr_o,
  output logic                    arvalid_o,
  input  logic                    arready_i,
  input  logic [            31:0] rdata_i,
  input  logic [             1:0] rresp_i,
  input  logic                    rvalid_i,
  output logic                    rready_o
);
  localparam int DEPTH = 4;
  localparam logic [1:0] OKAY = 2'b00, SLVERR = 2'b10;
  // AXI4-Lite has no such answer. In a step, it stands for either of the two.
  localparam logic [1:0] EITHER = 2'b01;

  pnt_dice #(.SALT(3)) u_dice ();

  // Set by the steps, on the falling edge. tb/parts/README.md explains each.
  longint address_wait = 0, data_wait = 0, answer_wait = 0, timeout = 0;
  // While `listing`, a read is printed and not checked.
  logic enabled = 0, listing = 0;

  logic [ADDRESS_BITS-1:0] write_address[0:DEPTH-1], read_address[0:DEPTH-1];
  logic [31:0] write_data[0:DEPTH-1], read_data[0:DEPTH-1];
  logic [3:0] write_strobes[0:DEPTH-1];
  logic [1:0] write_answer[0:DEPTH-1], read_answer[0:DEPTH-1];

  // Accesses queued, and transfers made on each channel.
  int writes = 0, reads = 0, aw = 0, w = 0, b = 0, ar = 0, r = 0;
  // Cycles that each channel has waited.
  longint aw_waited = 0, w_waited = 0, b_waited = 0, ar_waited = 0, r_waited = 0, write_quiet = 0, read_quiet = 0;
  logic [1:0] held_bresp;
  logic [33:0] held_read;
  logic awvalid_q = 0, wvalid_q = 0, arvalid_q = 0;
  assign {awvalid_o, wvalid_o, arvalid_o} = rst_i ? '0 : {awvalid_q, wvalid_q, arvalid_q};

  task automatic restart;
    {writes, reads, aw, w, b, ar, r} = '0;
    {aw_waited, w_waited, b_waited, ar_waited, r_waited, write_quiet, read_quiet} = '0;
  endtask

  task automatic queue_write(input logic [31:0] address, data, strobes, answer);
    write_address[writes%DEPTH] = address[ADDRESS_BITS-1:0];
    write_data[writes%DEPTH]    = data;
    write_strobes[writes%DEPTH] = strobes[3:0];
    write_answer[writes%DEPTH]  = answer[1:0];
    writes++;
  endtask

  task automatic queue_read(input logic [31:0] address, data, answer);
    read_address[reads%DEPTH] = address[ADDRESS_BITS-1:0];
    read_data[reads%DEPTH]    = data;
    read_answer[reads%DEPTH]  = answer[1:0];
    reads++;
  endtask

  task automatic fail(input string reason);
    pnt_bench.u_verdict.fail(reason);
  endtask

  task automatic watch_writes;
    if (bvalid_i && (b == aw || b == w)) fail("bvalid is high, but no write has both its address and its data taken");
    if (b_waited > 0 && !(bvalid_i && bresp_i === held_bresp)) fail("the answer to a write changed during a stall");
    held_bresp = bresp_i;
    b_waited   = bvalid_i && !bready_o ? b_waited + 1 : 0;
    write_quiet = b == writes || bvalid_i ? 0 : write_quiet + 1;
    if (write_quiet > timeout) fail($sformatf("the write to register %h gets no answer (+timeout=N waits longer)", write_address[b%DEPTH]));
    if (bvalid_i && bready_o) begin
      if (bresp_i !== write_answer[b%DEPTH])
        fail($sformatf("the write of %h to register %h has bresp %b, not %b", write_data[b%DEPTH],
                       write_address[b%DEPTH], bresp_i, write_answer[b%DEPTH]));
      b++;
    end
    if (awvalid_o && awready_i) aw++;
    if (wvalid_o && wready_i) w++;
  endtask

  task automatic watch_reads;
    if (rvalid_i && r == ar) fail("rvalid is high, but no read has its address taken");
    if (r_waited > 0 && !(rvalid_i && {rresp_i, rdata_i} === held_read)) fail("the answer to a read changed during a stall");
    held_read  = {rresp_i, rdata_i};
    r_waited   = rvalid_i && !rready_o ? r_waited + 1 : 0;
    read_quiet = r == reads || rvalid_i ? 0 : read_quiet + 1;
    if (read_quiet > timeout) fail($sformatf("the read of register %h gets no answer (+timeout=N waits longer)", read_address[r%DEPTH]));
    if (rvalid_i && rready_o) begin
      if (listing) begin
        if (rresp_i === OKAY) $display("register %0d = %0d", read_address[r%DEPTH], rdata_i);
      end else if (read_answer[r%DEPTH] == EITHER ? rresp_i !== OKAY && rresp_i !== SLVERR : rresp_i !== read_answer[r%DEPTH])
        fail($sformatf("the read of register %h has rresp %b, not %b", read_address[r%DEPTH], rresp_i, read_answer[r%DEPTH]));
      else if (rresp_i === OKAY && rdata_i !== read_data[r%DEPTH])
        fail($sformatf("register %h reads %h, not %h", read_address[r%DEPTH], rdata_i, read_data[r%DEPTH]));
      r++;
    end
    if (arvalid_o && arready_i) ar++;
  endtask

  // A channel that is free offers its next transfer once that has waited long enough.
  task automatic pace(input logic queued, input longint delay, inout longint waited, output logic offer);
    offer  = queued && waited >= delay;
    waited = queued && !offer ? waited + 1 : 0;
    u_dice.draw;
  endtask

  logic offer;
  always @(posedge clk_i) begin
    if (enabled && !rst_i) begin
      if (^{bvalid_i, rvalid_i, awready_i && awvalid_o, wready_i && wvalid_o, arready_i && arvalid_o} === 1'bx)
        fail("X or Z on a valid or a ready of the register port");
      watch_writes;
      watch_reads;
    end
    if (enabled || rst_i) begin
      if (!awvalid_o || awready_i) begin
        pace(aw < writes, address_wait, aw_waited, offer);
        {awvalid_q, awaddr_o} <= {offer, offer ? write_address[aw%DEPTH] : u_dice.noise[ADDRESS_BITS-1:0]};
      end
      if (!wvalid_o || wready_i) begin
        pace(w < writes, data_wait, w_waited, offer);
        wvalid_q <= offer;
        {wstrb_o, wdata_o} <= offer ? {write_strobes[w%DEPTH], write_data[w%DEPTH]} : {u_dice.noise[3:0], u_dice.noise};
      end
      if (!arvalid_o || arready_i) begin
        pace(ar < reads, address_wait, ar_waited, offer);
        {arvalid_q, araddr_o} <= {offer, offer ? read_address[ar%DEPTH] : u_dice.noise[ADDRESS_BITS-1:0]};
      end
      {bready_o, rready_o} <= {b_waited >= answer_wait, r_waited >= answer_wait};
    end
  end
endmodule
