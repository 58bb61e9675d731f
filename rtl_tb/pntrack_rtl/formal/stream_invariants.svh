// How the registers of pnt_stream relate to the books of stream_proof. These are asserted like the rest, never
// assumed. With them one step of induction proves everything, so a change to the flow control means a change here.
localparam int FETCH = PHASE - 2;
localparam count_t BUFFER_DEPTH = PAGES * BEATS;

function automatic count_t wrap(count_t count, count_t period);
  return count >= period ? count - period : count;
endfunction

`define FRAMER dut.u_framer
`define SCHEDULER dut.u_scheduler
`define BUFFER dut.u_sample_buffer
`define FIFO dut.u_output_fifo

// Counted from the output backwards: how many beats lie ahead of each place.
wire count_t before_fetched = count_t'(m_axis_tvalid);
wire count_t before_fifo = before_fetched + `FIFO.fetched_valid_q;
wire count_t in_fifo = count_t'(`FIFO.fill_q) - `FIFO.freed_o;
count_t [RESULT:0] before_stage;
assign before_stage[RESULT] = before_fifo + in_fifo;
for (genvar k = 0; k < RESULT; k++) assign before_stage[k] = before_stage[k+1] + request[k+1];
wire count_t before_buffer = before_stage[FETCH];

wire count_t unstored = count_t'($countones(completed)), waiting = count_t'(`SCHEDULER.waiting_q);
wire count_t unrequested = (unstored + waiting) * BEATS + (read_valid_o ? BEATS - read_beat : ZERO);
wire count_t pages_ahead = unstored + waiting + read_valid_o;

// The beat of its symbol that the oldest request in each stage, or else the next to get there, is for.
count_t [RESULT:0] stage_beat;
assign stage_beat[0] = read_beat;
for (genvar k = 1; k <= RESULT; k++)
  assign stage_beat[k] = !request[k] ? stage_beat[k-1] : stage_beat[k-1] == ZERO ? BEATS - ONE : stage_beat[k-1] - ONE;

// How many cycles the foremost beat has been on its way.
count_t age;
always_comb begin
  age = ZERO;
  for (int k = 0; k <= STORE; k++) if (completed[k]) age = count_t'(k);
  if (waiting != ZERO) age = count_t'(STORE + 1);
  for (int k = 0; k <= RESULT; k++) if (request[k]) age = count_t'(STORE + 2 + k);
  if (in_fifo != ZERO) age = count_t'(STORE + RESULT + 3);
  if (`FIFO.fetched_valid_q) age = count_t'(STORE + RESULT + 4);
  if (m_axis_tvalid) age = count_t'(STORE + RESULT + 5);
end

count_t wanted_page, wanted_beat;
always_ff @(posedge clk_i) if (pick) {wanted_page, wanted_beat} <= {count_t'(`FRAMER.page), in_beat};
wire count_t wanted_address = wanted_page * BEATS + wanted_beat;
wire count_t read_address = count_t'(`BUFFER.read_address), fifo_address = count_t'(`FIFO.read_address);
wire in_framer = write_valid_o && !early_tlast_o && ahead + ONE == owed + in_beat;

always_comb begin
  if (started) begin
    counts_in_range : assert (in_beat < BEATS && out_beat < BEATS && read_beat < BEATS && write_page < PAGES && read_page < PAGES);
    sizes_in_range : assert (waiting <= PAGES && in_fifo <= FIFO_DEPTH && `SCHEDULER.room_q <= FIFO_DEPTH && `FRAMER.held_q <= PAGES);
    books_add_up : assert (flying == before_stage[0] && owed == flying + unrequested);
    quiet_by_age : assert (quiet <= age);

    framer_beat : assert (`FRAMER.beat == in_beat && `FRAMER.last_beat == in_last);
    framer_page : assert (`FRAMER.page == (complete_o ? next(write_page, PAGES) : write_page));
    framer_last_page : assert (`FRAMER.unused_last_page == (`FRAMER.page == PAGES - ONE));
    framer_ready : assert (`FRAMER.ready_q == (`FRAMER.held_q != PAGES) && (`FRAMER.ready_q || in_beat == ZERO));
    framer_held : assert (`FRAMER.held_q == pages_ahead + count_t'($countones(last[FETCH:1])));
    framer_output : assert (!write_valid_o ? !complete_o && !early_tlast_o : past_beat < BEATS && in_beat == (early_tlast_o ? ZERO : next(past_beat, BEATS)));
    framer_complete : assert (!write_valid_o || (complete_o == (past_beat == BEATS - ONE) && !(complete_o && early_tlast_o)));
    framer_had_room : assert (!write_valid_o || complete_o || `FRAMER.ready_q);
    framer_bank : assert ((in_beat == ZERO && !complete_o) || `FRAMER.bank_o == packet_bank_q);

    lines_agree : assert (dut.u_stored.g_line.line_q == complete_q);
    pages_held : assert (held + complete_o == pages_ahead + count_t'($countones(last_q)));
    pages_readable : assert (readable == waiting + read_valid_o);
    pages_in_order : assert (`FRAMER.page == wrap(read_page + pages_ahead, PAGES));
    scheduler_last_page : assert (`SCHEDULER.unused_last_page == (read_page == PAGES - ONE));
    scheduler_room : assert (`SCHEDULER.room_q + flying - before_fifo + `FIFO.freed_o == FIFO_DEPTH);
    scheduler_booked : assert (!read_valid_o || `SCHEDULER.room_q >= BEATS - read_beat);

    buffer_page : assert (`BUFFER.page_start_q == write_page * BEATS);
    buffer_write : assert (`BUFFER.write_address_q == write_page * BEATS + (write_valid_o ? past_beat : in_beat));
    buffer_read : assert (read_address < BUFFER_DEPTH && `BUFFER.unused_last == (read_address == BUFFER_DEPTH - ONE));
    buffer_fill : assert (wrap(read_address + flying - before_buffer, BUFFER_DEPTH) == read_page * BEATS + read_beat);

    fifo_read : assert (fifo_address < FIFO_DEPTH && `FIFO.unused_read_last == (`FIFO.next_address == FIFO_DEPTH - ONE));
    fifo_next : assert (`FIFO.stepped_q || `FIFO.next_address == wrap(fifo_address + ONE, FIFO_DEPTH));
    fifo_write : assert (`FIFO.write_address == wrap(fifo_address + in_fifo, FIFO_DEPTH));
    fifo_last_write : assert (`FIFO.unused_write_last == (`FIFO.write_address == FIFO_DEPTH - ONE));
    fifo_filled : assert (`FIFO.filled_q == (in_fifo != ZERO));
    fifo_beat : assert (`FIFO.unused_beat == out_beat && m_axis_tlast == out_last);

    if (following) begin
      followed_is_inside : assert (ahead < owed + in_beat && wanted_page < PAGES && wanted_beat < BEATS);
      if (ahead >= owed || (complete_o && ahead + BEATS >= owed)) followed_bank_in_framer : assert (packet_bank_q == wanted_bank);
      else if (ahead >= flying) followed_bank_in_page : assert (dut.page_bank_q[wanted_page] == wanted_bank);

      if (ahead >= before_buffer) begin
        followed_address : assert (wanted_address == wrap(read_address + ahead - before_buffer, BUFFER_DEPTH));
        followed_in_buffer : assert ((in_framer ? write_samples_o : `BUFFER.memory[wanted_address]) == wanted);
      end
      if (request[FETCH+1] && ahead == before_stage[FETCH+1]) followed_in_fetch : assert (`BUFFER.samples_q == wanted);
      if (ahead >= before_fifo && ahead < before_stage[RESULT])
        followed_in_fifo : assert (`FIFO.memory[wrap(fifo_address + ahead - before_fifo, FIFO_DEPTH)] == wanted);
      if (`FIFO.fetched_valid_q && ahead == before_fetched) followed_fetched : assert (`FIFO.fetched_q == wanted);
    end
  end
end

for (genvar k = 1; k <= RESULT; k++) begin : g_stage
  if (k <= FETCH) begin : g_before_fetch
    always_comb if (started) assert (dut.u_buffer_read.g_line.line_q[2*k-2+:2] == {request[k], last[k]});
  end
  if (k <= PHASE) begin : g_before_phase
    always_comb if (started) assert (last[k] == (request[k] && stage_beat[k] == BEATS - ONE));
  end
  if (k >= PHASE) begin : g_with_samples
    always_comb if (started && following && request[k] && ahead == before_stage[k]) assert (samples[k] == wanted);
  end
end
